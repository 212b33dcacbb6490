import { expect, test } from 'vitest'
import { checkPage } from '../../src/render/check-page.ts'
import { block, text } from '../support/blocks.ts'

const context = {
  n: { from: 'query:n' },
  count: { from: 'query:c', type: 'number' },
  plan: { from: 'header:x-plan', oneOf: ['free', 'pro'], default: 'none' },
  level: { from: 'jwt:level' },
}
const warningsOf = async (...blocks) => (await checkPage({ context, blocks })).warnings.map(({ message }) => message)

test.each([
  [{ n: { $gt: 3 } }, '"n" is text, so it cannot be compared with 3. Declare it with "type": "number"'],
  [
    { $not: { $or: [{ n: true }] } },
    '"n" is text, so it cannot be compared with true. Declare it with "type": "boolean"',
  ],
  [{ plan: { $in: ['free', 'Pro'] } }, '"plan" is never "Pro". It is one of free, pro'],
])('%j is warned of', async (when, message) => {
  expect(await warningsOf(text('x', when))).toEqual([message])
  expect(await warningsOf(block('switch', { cases: [{ when, children: [] }] }))).toEqual([message])
})

test('a comparison that can hold is not', async () => {
  const sound = { n: { $exists: true, $ne: null }, count: 3, level: { $gte: 2 }, plan: { $in: ['none', '{{ n }}'] } }
  const loop = block('each', { items: [1, 2], as: 'n', children: [text('x', { n: 2 })] })
  expect([await warningsOf(text('x', sound)), await warningsOf(loop)]).toEqual([[], []])
})
