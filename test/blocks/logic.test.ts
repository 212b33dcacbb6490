import { GrowthBook } from '@growthbook/growthbook'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { assignVariant } from '../../blocks/logic/assign-variant.ts'
import { partialsFrom } from '../../src/render/check/check-page.ts'
import { block, faultsOf, markupOf, text } from '../support/blocks.ts'
import { atLeast } from '../support/fuzz.ts'

test('switch shows the first case that holds, or the default', async () => {
  const cases = [5, 1].map((least) => ({ when: { n: { $gte: least } }, children: [text(`from ${least}`)] }))
  const page = block('switch', { cases, default: [text('none')] })
  expect(await Promise.all([9, 2, 0].map((n) => markupOf(page, { n })))).toEqual([
    '<p>from 5</p>',
    '<p>from 1</p>',
    '<p>none</p>',
  ])
})

describe('partial', () => {
  const include = (name, vars = undefined) => block('partial', { name, with: vars })
  const from = (all) => ({ partials: partialsFrom((name) => all[name]) })

  test('a cycle is refused by name, and a partial may stand twice side by side', async () => {
    const options = from({ a: include('b'), b: include('a'), c: text('{{ who }} {{ page }}') })
    expect(await faultsOf(include('a'), options)).toEqual([expect.stringContaining('a → b → a')])
    const page = [include('c', { who: 'one' }), include('c', { who: '{{ who }}' })]
    expect(await markupOf(page, { who: 'two', page: 'p' }, options)).toBe('<p>one p</p><p>two p</p>')
  })

  test('partials that multiply are refused without being expanded', async () => {
    const all = { p0: text('x') }
    for (let n = 1; n <= 30; n++) all[`p${n}`] = Array(10).fill(include(`p${n - 1}`))
    expect(await faultsOf(include('p4'), from(all))).toEqual([])
    expect((await faultsOf(include('p30'), from(all)))[0]).toContain('Over the limit of 100,000 blocks')
  })
})

describe('experiment', () => {
  const ids = Array.from({ length: 10_000 }, (_, id) => String(id))

  test('assigns as GrowthBook does', () => {
    const weights = fc.constantFrom([0.5, 0.5], [0.1, 0.2, 0.7], [0.34, 0.33, 0.33], [0, 1])
    const text = fc.string({ minLength: 1, unit: 'grapheme' })
    fc.assert(
      fc.property(
        text.map((name) => `exp-${name}`),
        text,
        weights,
        fc.constantFrom(0, 0.2, 0.5, 1),
        (key, id, shares, coverage) => {
          const result = new GrowthBook({ attributes: { id } }).run({
            key,
            variations: shares,
            weights: shares,
            coverage,
            hashVersion: 2,
          })
          expect(assignVariant(key, id, shares, coverage)).toBe(result.inExperiment ? result.variationId : -1)
        },
      ),
      atLeast(2000),
    )
  })

  test('two experiments with similar keys are independent', () => {
    const pairings = Object.groupBy(ids, (id) =>
      ['hero-1', 'hero-2'].map((key) => assignVariant(key, id, [0.5, 0.5], 1)).join(),
    )
    expect(Object.values(pairings).map(({ length }) => Math.abs(length - 2500) <= 150)).toEqual([
      true,
      true,
      true,
      true,
    ])
  })

  test('raising the coverage moves nobody who was enrolled', () => {
    const enrolled = ids.filter((id) => assignVariant('k', id, [1, 3], 0.2) >= 0)
    expect(Math.abs(enrolled.length - 2000)).toBeLessThan(150)
    expect(enrolled.filter((id) => assignVariant('k', id, [1, 3], 0.2) !== assignVariant('k', id, [1, 3], 1))).toEqual(
      [],
    )
  })

  test('variants that cannot work are refused at publish', async () => {
    const variants = ['a', 'a'].map((name) => ({ name, weight: 0, children: [text('{{ x }}')] }))
    expect((await faultsOf(block('experiment', { key: 'k', variants }))).join()).toMatch(/same name.*weight above 0/)
  })
})
