// The limits that e2e/limits.test.ts reaches only through a setting, as they act on a view.
import { defineBlock } from 'edgeblocks'
import { afterEach, expect, test, vi } from 'vitest'
import { LIMITS, overLimit } from '../../src/core/limits/limits.ts'
import { parseBinding } from '../../src/data/query/binding.ts'
import { boundValue } from '../../src/data/query/bound-value.ts'
import { viewOf } from '../../src/data/query/dataset-view.ts'
import { Part } from '../../src/data/query/part.ts'
import { standInVisitor } from '../../src/render/context/visitor.ts'
import { PageRender } from '../../src/render/page-render.ts'
import { block, mainOf, planOf } from '../support/blocks.ts'
import { logs } from '../support/logs.ts'

defineBlock({
  type: 'slow',
  reads: [],
  async *stream({ input }) {
    await new Promise((done) => setTimeout(done, input.seconds * 1000))
    yield 'late'
  },
  html: ({ content }) => content,
})

afterEach(() => vi.useRealTimers())

test.each([
  [LIMITS.streamSeconds.max - 1, 'late'],
  [1e6, overLimit('streamSeconds')],
])('a stream of %i seconds ends within the limit', async (seconds, expected) => {
  const plan = await planOf([block('slow', { seconds })])
  vi.useFakeTimers()
  const page = new PageRender(plan, standInVisitor()).html()
  await vi.advanceTimersByTimeAsync(LIMITS.streamSeconds.max * 1000)
  expect(mainOf(await page) || logs[0].error).toBe(expected)
})

test.each([
  [LIMITS.boundRows.max, []],
  [LIMITS.datasetRows.max, [{ message: expect.stringContaining(overLimit('boundRows')) }]],
])('a binding that matches %i rows gives the most allowed', (length, logged) => {
  const dataset = viewOf(['n'], new Part(Array.from({ length }, (_, n) => ({ n }))))
  expect(boundValue(parseBinding({ dataset: 'd' }, [], []), dataset, new Map(), 'en', false)).toHaveLength(
    LIMITS.boundRows.max,
  )
  expect(logs).toMatchObject(logged)
})
