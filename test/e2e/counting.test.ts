import { expect, test } from 'vitest'
import { experiment } from '../support/experiments.ts'
import { countScriptedVisitors } from '../support/scripted-visitors.ts'
import { admin, bundle, get, productWorker, startWorkerd } from '../support/workerd.ts'

// The drill does the same with 20,000.
test('counts are exact over two isolates, with repeats, crawlers, retries and goals that overtake their exposure', async () => {
  const { counted, expected, answersLost, overtaken } = await countScriptedVisitors(500)
  expect(counted).toEqual(expected)
  expect(Math.min(answersLost, overtaken)).toBeGreaterThan(0)
})

test('a Worker with neither the counters’ class nor their binding serves experiments, and only a goal asks for them', async () => {
  const contents = `import { createWorker } from 'edgeblocks/worker'
    export { FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'
    export default createWorker()`
  const worker = productWorker(
    'site',
    await bundle('', { entryPoints: [], stdin: { contents, resolveDir: process.cwd() } }),
  )
  const { EXPERIMENTS: _, ...durableObjects } = worker.durableObjects
  await using workerd = await startWorkerd([{ ...worker, durableObjects }], { handleStructuredLogs: () => undefined })
  const url = workerd.urls.site
  const publish = async (goal) => (await admin(url, 'PUT', '/pages/index', experiment({ goal }))).warnings
  expect(await publish(undefined)).toEqual([])
  expect(await get(url)).toMatch(/<p>[ab]<\/p>/)
  expect(JSON.stringify(await publish('signup'))).toContain('new_sqlite_classes')
  expect(await get(url)).toMatch(/<p>[ab]<\/p>/)
})
