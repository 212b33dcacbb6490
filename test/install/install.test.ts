import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { delimiter, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { environment, folderWith, startDev } from '../support/cli.ts'

const newTab = useBrowser()

// As in a new user's shell, with nothing of this checkout on the path: not even its Node.
const env = {
  ...Object.fromEntries(Object.entries(environment()).filter(([name]) => !/^(npm_|NODE_ENV$|NODE_PATH$)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  WRANGLER_SEND_METRICS: 'false',
}
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout
const install = (cwd, ...what) => run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...what)

const SOURCES = {
  async tarball() {
    const folder = folderWith()
    return join(folder, (await run('.', 'npm', 'pack', '--silent', '--pack-destination', folder)).trim())
  },
  'git URL': async () => `git+${pathToFileURL('.')}#${(await run('.', 'git', 'rev-parse', 'HEAD')).trim()}`,
}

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

test.for(Object.keys(SOURCES))('a project made from the %s works', async (source) => {
  const project = folderWith({ 'package.json': { name: 'shop', type: 'commonjs' } })
  await install(project, await SOURCES[source]())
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
