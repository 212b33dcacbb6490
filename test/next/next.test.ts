import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { parse } from 'yaml'
import { examplesIn } from '../docs/examples.ts'
import { text } from '../support/blocks.ts'
import { useBrowser } from '../support/browser.ts'
import { CLI, cli, folderWith, startDev } from '../support/cli.ts'
import { framesOf, hostStyles, styleOf, watchFrames } from '../support/host-page.ts'
import { overlay, region } from '../support/origin-site.ts'
import { APP, startNext } from './next-app.ts'

const open = useBrowser()
let next, dev

// The overlay and the component are the manual's own.
beforeAll(async () => {
  const examples = examplesIn('docs/existing-site.md')
  const pricing = examples.find(({ file }) => file === 'site/pages/pricing.yaml').code
  writeFileSync(join(APP, 'app/promo.jsx'), examples.find(({ language }) => language === 'jsx').code)
  next = await startNext()
  const project = folderWith()
  await cli(['init', project, '--origin', next.url])
  const site = folderWith({
    'pages/home.yaml': readFileSync(join(project, 'site/pages/home.yaml')),
    'pages/pricing.yaml': pricing,
    'pages/order.json': { ...parse(pricing), route: '/order' },
    'pages/isolated.json': overlay(region('#banner', text('Welcome back'), { isolate: true })),
  })
  dev = await startDev({ site, command: [process.execPath, CLI, 'dev', '--origin', next.url] })
})
afterAll(() => next?.stop())

/** Opens a page. Its `loads` are the documents and fragments that it asked for, and any answer with an error is a problem. */
async function visit(path, { plan = 'pro', host = dev.url, watch = '#promo', ...options } = {}) {
  const page = await open(options)
  const loads = []
  page.on('request', (request) => {
    if (request.isNavigationRequest()) loads.push('document')
    if (request.url().includes('_format=fragment')) loads.push('fragment')
  })
  page.on(
    'response',
    (response) => response.status() >= 400 && page.problems.push(`${response.status()} ${response.url()}`),
  )
  await page.context().addCookies([{ name: 'plan', value: plan, url: host }])
  await watchFrames(page, watch)
  await page.goto(host + path)
  return Object.assign(page, { loads })
}

const hydrated = (page) => page.getByText('Count 0').waitFor()

async function renderAgain(page) {
  await page.getByText('Count 0').click()
  await page.getByText('Count 1').waitFor()
}

async function order(page) {
  await page.getByRole('button', { name: 'Order' }).click()
  await page.getByText('Ordered: Sencha').waitFor()
}

async function goHomeAndBack(page) {
  await page.click('text=Home')
  await page.getByRole('heading', { name: 'Welcome to the shop' }).waitFor()
  await page.goBack()
  await hydrated(page)
}

test('the region is in the first paint, and in every frame through hydration and a re-render', async () => {
  const page = await visit('/pricing')
  await renderAgain(page)
  expect([await framesOf(page), page.loads, page.problems]).toEqual([['Welcome back'], ['document'], []])
})

test('it is there again after navigating away and back, with no page load', async () => {
  const page = await visit('/pricing')
  await hydrated(page)
  await goHomeAndBack(page)
  expect(await styleOf(page.getByText('Welcome back'), 'border-radius')).toBe('14px')
  expect([page.loads, page.problems]).toEqual([['document', 'fragment'], []])
})

test('it is there when the visitor arrives by a link of the app', async () => {
  const page = await visit('/isolated')
  await hydrated(page)
  await page.click('text=Pricing')
  await page.locator('#promo').getByText('Welcome back').waitFor()
  expect([page.loads, page.problems]).toEqual([['document', 'fragment'], []])
})

test('a visitor for whom it is not meant sees nothing, and no error', async () => {
  const page = await visit('/pricing', { plan: 'free' })
  await page.locator('#promo eb-scope').waitFor({ state: 'attached' })
  await renderAgain(page)
  expect([await framesOf(page), page.problems]).toEqual([[''], []])
})

test('a server action works, and the region outlasts the new render from the server', async () => {
  const page = await visit('/order')
  await page.locator('next-route-announcer').waitFor({ state: 'attached' })
  await order(page)
  expect([await framesOf(page), page.loads, page.problems]).toEqual([['Welcome back'], ['document'], []])
})

test('without scripts the region shows, and the form is posted', async () => {
  const page = await visit('/order', { javaScriptEnabled: false })
  expect(await page.innerText('#promo')).toBe('Welcome back')
  await order(page)
})

test('isolate needs no change to the app, and lasts until a remount', async () => {
  const page = await visit('/isolated', { watch: '#banner' })
  await renderAgain(page)
  await order(page)
  expect(await framesOf(page)).toEqual(['Welcome back'])
  await goHomeAndBack(page)
  expect([await page.innerText('#banner'), page.problems]).toEqual(['For all 0', []])
})

test('the overlay that init writes survives hydration', async () => {
  const page = await visit('/?plan=pro')
  await page.locator('next-route-announcer').waitFor({ state: 'attached' })
  expect([await page.isVisible('text=Welcome back'), page.problems]).toEqual([true, []])
})

test('no computed style of the app changes', async () => {
  const pages = [await visit('/pricing'), await visit('/pricing', { host: next.url })]
  await Promise.all(pages.map(hydrated))
  expect(await hostStyles(pages[0])).toEqual(await hostStyles(pages[1]))
})

test('the app’s own navigation requests and assets get the app’s own answers', async () => {
  const page = await open()
  const requests = []
  page.on('request', (request) => /\/_next\/|[?&]_rsc=/.test(request.url()) && requests.push(request))
  await page.goto(dev.url)
  await page.locator('next-route-announcer').waitFor({ state: 'attached' })
  await page.click('text=Pricing')
  await hydrated(page)
  // The other pages are rendered anew for each request, with new ids.
  const repeatable = requests.filter((request) => !request.url().includes('/isolated'))
  expect(repeatable.map((request) => request.url()).join()).toMatch(/^(?=.*\/pricing\?_rsc)(?=.*\.css)(?=.*\.js)/)
  for (const request of repeatable) {
    const answerOf = async (host) => {
      const answer = await fetch(request.url().replace(dev.url, host), {
        headers: { ...request.headers(), cookie: 'plan=pro' },
      })
      const fields = ['content-type', 'cache-control', 'vary'].map((name) => answer.headers.get(name))
      return [answer.status, ...fields, await answer.text()]
    }
    expect(await answerOf(dev.url), request.url()).toEqual(await answerOf(next.url))
  }
})
