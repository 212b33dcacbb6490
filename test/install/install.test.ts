import { writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { folderWith, startDev } from '../support/cli.ts'
import { env, install, run } from './npm.ts'

const newTab = useBrowser()

const PROGRAM = `import { Context, createBlock, defineBlock, FlowRegistry, html } from 'edgeblocks'
import 'edgeblocks/blocks'
import * as v from 'valibot'

defineBlock({
  type: 'twice',
  input: v.object({ count: v.number() }),
  // @ts-expect-error The property is known to be a number.
  html: ({ count }) => html\`\${count.length}\`,
})
const { result } = await createBlock('text', { content: 'Hello, {{ name }}' }).build(new Context({ name: 'Ada' }))
console.log(JSON.stringify(result), JSON.stringify(await FlowRegistry.listFlows()))
`

test('a project made from the git URL works', async () => {
  const project = folderWith({ 'package.json': { name: 'shop', type: 'commonjs' } })
  await install(project, `git+${pathToFileURL('.')}#${(await run('.', 'git', 'rev-parse', 'HEAD')).trim()}`)
  await run(project, 'npx', 'edgeblocks', 'init')
  await install(project)
  await run(project, 'npx', 'edgeblocks', 'check')
  expect(await run(project, 'npm', 'run', 'deploy', '--', '--dry-run')).toContain('--dry-run: exiting now')

  const tsc = (...args) => run(project, resolve('node_modules/.bin/tsc'), ...args)
  await tsc()
  writeFileSync(join(project, 'program.mts'), PROGRAM)
  await tsc('--ignoreConfig', '--strict', '--module', 'nodenext', '--target', 'es2024', 'program.mts')
  expect(await run(project, 'npm', 'exec', '-c', 'node program.mjs')).toMatch(/Hello, Ada.*translation/is)

  const dev = await startDev({ command: ['npm', 'start', '--'], cwd: project, env })
  const visit = async (path) => (await fetch(dev.url + path)).text()
  expect(await visit('/?name=Ada')).toContain('Hello, Ada')
  expect(await visit('/shop/oolong')).toMatch(/3 left/)
  const runs = async () => (await (await dev.api('GET', '/runs?schedule=tea-copy')).json()).items
  await expect.poll(runs, { timeout: 90_000 }).toMatchObject([{ status: 'succeeded' }])

  const tab = await newTab()
  await tab.goto(/Studio: (\S+)/.exec(dev.output)[1])
  await tab.getByRole('link', { name: 'index' }).click()
  await tab.frameLocator('iframe').getByText('The kettle is on').waitFor()
  await dev.stop()
})
