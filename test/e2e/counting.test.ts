import { expect, test } from 'vitest'
import { countScriptedVisitors } from '../support/scripted-visitors.ts'

// The drill does the same with 20,000.
test('counts are exact over two isolates, with repeats, crawlers, retries and goals that overtake their exposure', async () => {
  const { counted, expected, answersLost, overtaken } = await countScriptedVisitors(500)
  expect(counted).toEqual(expected)
  expect(Math.min(answersLost, overtaken)).toBeGreaterThan(0)
})
