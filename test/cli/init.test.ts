import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { unstable_readConfig } from 'wrangler'
import { cli, folderWith } from '../support/cli.ts'

const read = (...path) => readFileSync(join(...path), 'utf8')

test('makes a project that passes check, named after its folder', async () => {
  const project = join(folderWith(), 'Tea "Shop"')
  expect(await cli(['init', project])).toMatchObject({ code: 0 })
  expect(read(project, 'wrangler.toml')).toMatch(/^name = "tea-shop".*^name = "tea-shop-runs"/ms)
  expect(JSON.parse(read(project, 'package.json')).scripts).toEqual({
    start: 'edgeblocks dev',
    deploy: 'wrangler deploy',
  })
  expect(await cli(['check'], { cwd: project })).toMatchObject({ code: 0 })
  expect(await cli(['init', project])).toMatchObject({ code: 0, stdout: '' })
})

test('a project logs no invocation and no query string, as wrangler reads its settings', async () => {
  const project = folderWith()
  await cli(['init', project])
  expect(unstable_readConfig({ config: join(project, 'wrangler.toml') }).observability).toMatchObject({
    enabled: true,
    redact_query_string: true,
    logs: { enabled: true, invocation_logs: false },
  })
})

test('overwrites nothing, and adds to a package.json', async () => {
  const theirs = { type: 'commonjs', scripts: { start: 'node mine.js' }, devDependencies: { valibot: '1.5.0' } }
  const cwd = folderWith({
    'package.json': `\uFEFF${JSON.stringify(theirs, null, '\t')}`,
    'wrangler.jsonc': '{ "kv_namespaces": [{ "binding": "SITE" }] }',
    '.gitignore': 'node_modules\n',
    'site/pages/index.json': '[]',
  })
  const { stderr } = await cli(['init'], { cwd })
  expect(stderr).toContain('Your own script "start" was kept')
  expect(stderr).toContain(
    'It lacks assets, SiteStore, TextGenerator, TokenBudget, RunStore, ExperimentCounter, RUNS, FlowRun, crons, redact_query_string, invocation_logs.',
  )
  expect(stderr).toContain('Add to it: .wrangler, .dev.vars, .pulled.json.')
  const manifest = JSON.parse(read(cwd, 'package.json'))
  expect(manifest).toMatchObject({ ...theirs, scripts: { start: 'node mine.js', deploy: 'wrangler deploy' } })
  expect(Object.keys(manifest.dependencies)).toEqual(['edgeblocks'])
  expect(read(cwd, 'package.json')).toContain('\n\t"scripts"')
  expect(read(cwd, 'site/pages/index.json')).toBe('[]')
  expect(stderr).toMatch(/index.json is already there, so .*index.yaml was left out/)
  expect(readdirSync(cwd)).not.toContain('wrangler.toml')
  expect(await cli(['check'], { cwd })).toMatchObject({ code: 0 })
})

test('changes nothing when the package.json is broken', async () => {
  const cwd = folderWith({ 'package.json': '{ "name": ' })
  expect(await cli(['init'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('package.json cannot be read'),
  })
  expect(readdirSync(cwd)).toEqual(['package.json'])
})

test('with an origin it makes one overlay and no starter, and says so if a kept configuration lacks the origin', async () => {
  const cwd = folderWith()
  expect(await cli(['init', '--origin', 'http://localhost:3000/shop'], { cwd })).toMatchObject({ code: 1, stdout: '' })
  await cli(['init', '--origin', 'http://localhost:3000/'], { cwd })
  expect(readdirSync(join(cwd, 'site'), { recursive: true }).sort()).toEqual(['pages', 'pages/home.yaml', 'worker.ts'])
  expect(unstable_readConfig({ config: join(cwd, 'wrangler.toml') }).vars).toEqual({
    EDGEBLOCKS_ORIGIN: 'http://localhost:3000',
  })
  const kept = folderWith({ 'wrangler.toml': readFileSync('wrangler.toml') })
  const { stderr } = await cli(['init', kept, '--origin', 'http://localhost:3000'])
  expect(stderr).toContain('It lacks EDGEBLOCKS_ORIGIN.')
})
