import { readFile } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { text } from '../support/blocks.ts'
import { ask, flowFiles } from '../support/flows.ts'
import { admin, bundle, get, productWorker, startWorkerd } from '../support/workerd.ts'

const MACHINERY = /node_modules\/(yaml|@huggingface\/jinja|@modelcontextprotocol\/client|papaparse|jose)\/.*\.m?js$/
const announceEvaluation = {
  name: 'announce',
  setup(build) {
    build.onLoad({ filter: MACHINERY }, async ({ path }) => ({
      contents: `console.log('evaluated ${MACHINERY.exec(path)[1]}');${await readFile(path, 'utf8')}`,
    }))
  },
}

test('serving a page evaluates none of the flow machinery', async () => {
  const evaluated = new Set()
  const script = await bundle('test/support/product.ts', { plugins: [announceEvaluation] })
  await using workerd = await startWorkerd([productWorker('site', script)], {
    handleStructuredLogs: ({ message }) => evaluated.add(message),
  })
  await admin(workerd.urls.site, 'PUT', '/pages/index', text('Hello'))
  await get(workerd.urls.site)
  expect([...evaluated]).toEqual([])
  await admin(workerd.urls.site, 'PUT', '/flows/f', { files: flowFiles(ask('a', 'q')) })
  await expect.poll(() => [...evaluated]).toEqual(['evaluated yaml', 'evaluated @huggingface/jinja'])
})
