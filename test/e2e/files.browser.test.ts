import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { useBrowser } from '../support/browser.ts'
import { cli, folderWith, startDev } from '../support/cli.ts'

const openTab = useBrowser()
const worker = (label) => `import { defineBlock, html } from 'edgeblocks'
import 'edgeblocks/blocks'
import { createWorker } from 'edgeblocks/worker'
export { ExperimentCounter, FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'
defineBlock({ type: 'own', html: () => html\`<b>${label}</b>\` })
export default createWorker()`
const SCRIPT = '<script>document.documentElement.setAttribute("ran", "")</script>'
let project
let dev
const save = (file, content) =>
  writeFileSync(join(project, 'site', file), typeof content === 'string' ? content : JSON.stringify(content))
const sync = (command, site) => cli([command, dev.url, '--site', site], { env: { EDGEBLOCKS_TOKEN: dev.token } })

beforeAll(async () => {
  project = folderWith({
    'wrangler.toml': readFileSync('wrangler.toml', 'utf8').replace('dist/studio', resolve('dist/studio')),
    'node_modules/.keep': '',
    'site/worker.ts': worker('Old code'),
    'site/site.json': { head: { stylesheets: ['/a.css'] } },
    'site/pages/index.json': [text('One'), block('own')],
    'site/public/a.css': 'p { order: 1 }',
    'site/public/a.svg': `<svg xmlns="http://www.w3.org/2000/svg">${SCRIPT}</svg>`,
    'site/public/a.html': SCRIPT,
    'site/public/a.xml': `<html xmlns="http://www.w3.org/1999/xhtml">${SCRIPT}</html>`,
    'site/public/sw.js': '',
  })
  symlinkSync(resolve('.'), join(project, 'node_modules/edgeblocks'))
  dev = await startDev({ cwd: project })
})

test('under dev, a saved page, file, setting or block shows in the open tab, and other clients get the page as it is', async () => {
  const tab = await openTab()
  await tab.goto(dev.url)
  save('pages/index.json', [text('Two {{ phone }}'), block('own')])
  await tab.getByText('Two').waitFor()
  save('site.json', { head: { stylesheets: ['/a.css'] }, vars: { phone: '555' } })
  await tab.getByText('Two 555').waitFor()
  save('public/a.css', 'p { display: none !important }')
  await tab.getByText('Two 555').waitFor({ state: 'hidden' })
  save('worker.ts', worker('New code'))
  await tab.getByText('New code').waitFor()

  await tab.goto(`${dev.url}/later`)
  save('pages/404.json', block('markdown', { content: '# Nothing here' }))
  await tab.getByText('Nothing here').waitFor()
  save('pages/later.json', block('markdown', { content: '# Here now' }))
  await tab.getByText('Here now').waitFor()
  expect(tab.problems).toEqual([])

  const plain = await fetch(dev.url)
  expect(plain.headers.get('content-security-policy')).toContain("script-src 'none'")
  expect(await plain.text()).not.toContain('<script')
})

test('a file runs no script on the site’s origin, and cannot become a service worker', async () => {
  const tab = await openTab()
  for (const path of ['/a.svg', '/a.html', '/a.xml']) {
    await tab.goto(dev.url + path)
    expect(await tab.evaluate('[origin, document.documentElement.hasAttribute("ran")]'), path).toEqual(['null', false])
  }
  await tab.goto(`${dev.url}/_health`)
  expect(await tab.evaluate('navigator.serviceWorker.register("/sw.js").then(() => "", String)')).toContain('403')
})

test('push and pull carry bytes whole, and follow no symbolic link', async () => {
  const bytes = Buffer.from(new Uint8Array(1_500_000).map((_, at) => at % 256))
  const files = { 'public/img/é 1.png': bytes, 'public/.well-known/a': 'A', 'public/.env': 'Hidden' }
  const site = folderWith(files)
  const outside = folderWith({ secret: 'Secret' })
  expect((await sync('push', site)).stdout).toBe('create files/.well-known/a\ncreate files/img/é 1.png\n')
  expect((await sync('push', site)).stdout).toBe('')
  const served = await fetch(`${dev.url}/img/é 1.png`)
  expect(served.headers.get('content-length')).toBe('1500000')
  expect(bytes.equals(await served.bytes())).toBe(true)
  const copy = folderWith()
  await sync('pull', copy)
  expect(readFileSync(join(copy, 'public/img/é 1.png')).equals(bytes)).toBe(true)

  symlinkSync(outside, join(site, 'public/link'))
  await dev.api('PUT', '/files/link/new.txt', 'New')
  for (const command of ['push', 'pull'])
    expect(await sync(command, site)).toMatchObject({ code: 1, stderr: expect.stringContaining('symbolic link') })
  expect(existsSync(join(outside, 'new.txt'))).toBe(false)
})
