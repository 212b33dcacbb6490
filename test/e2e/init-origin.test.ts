import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { examplesIn } from '../docs/examples.ts'
import { CLI, cli, folderWith, startDev } from '../support/cli.ts'
import { startOriginSite } from '../support/origin-site.ts'

test('a project from init --origin claims none of the site’s paths, and takes the manual’s overlay', async () => {
  const pages = {
    '/': '<body><h1>Home</h1>',
    '/pricing': '<div id="promo"></div>',
    '/shop': 'Ours',
    '/robots.txt': '#',
  }
  const origin = await startOriginSite(pages)
  const cwd = folderWith()
  await cli(['init', '--origin', origin.url], { cwd })
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(resolve('.'), join(cwd, 'node_modules/edgeblocks'))
  const { file, code } = examplesIn('docs/existing-site.md').find(({ file }) => file)
  writeFileSync(join(cwd, file), code)
  expect((await cli(['check', '--origin', origin.url], { cwd })).stdout).toContain('2 files, 0 errors, 0 warnings')

  let dev = await startDev({ cwd })
  const get = async (path, headers = {}) => (await fetch(dev.url + path, { headers })).text()
  for (const [path, body] of Object.entries(pages)) expect(await get(path)).toBe(body)
  expect(await get('/?plan=pro')).toMatch(/^<body><eb-scope>.*Welcome back.*<h1>Home/)
  expect(await get('/pricing', { cookie: 'plan=pro' })).toContain('Welcome back')
  await dev.stop()

  const other = await startOriginSite({ '/': 'Another' })
  dev = await startDev({ cwd, command: [process.execPath, CLI, 'dev', '--origin', other.url] })
  expect(await get('/')).toBe('Another')
})
