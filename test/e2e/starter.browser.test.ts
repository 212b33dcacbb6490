import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { seriousViolations, useBrowser } from '../support/browser.ts'
import { folderWith, startDev } from '../support/cli.ts'

const SITE_URL = 'https://shop.example'
const open = useBrowser()
let dev

// The starter, with a language added that is written from right to left.
beforeAll(async () => {
  const site = folderWith()
  cpSync('site', site, { recursive: true })
  const settings = join(site, 'site.yaml')
  writeFileSync(settings, readFileSync(settings, 'utf8').replace('[en, de]', '[en, de, ar]'))
  appendFileSync(join(site, 'datasets/texts.csv'), 'Our teas,ar,أنواع الشاي لدينا\n')
  dev = await startDev({ site })
})

test('a visitor is greeted, and can follow a card to its product', async () => {
  const page = await open()
  await page.goto(`${dev.url}/?name=Ada`)
  expect(await page.textContent('h1')).toContain('Ada')
  await page.getByRole('link', { name: 'Dong Ding', exact: true }).click()
  await page.waitForURL('**/shop/oolong')
  expect(await page.textContent('.stock')).toBe('Only 3 left')
})

test('the daily pick and the written copy appear without anyone asking', async () => {
  const soon = (path) => expect.poll(async () => (await fetch(dev.url + path)).text(), { timeout: 30_000 })
  await soon('/').toContain('Today’s pick')
  await soon('/shop/assam').toContain('Assam is our black tea')
  expect((await fetch(`${dev.url}/shop/coffee`)).status).toBe(404)
})

test.each([
  [375, 'light'],
  [375, 'dark'],
  [1280, 'light'],
  [1280, 'dark'],
])('at %i px, %s: nothing overflows, breaks the policy or fails axe', async (width, colorScheme) => {
  const page = await open({ viewport: { width, height: 800 }, colorScheme })
  for (const path of [
    '/?name=Ada',
    '/shop/oolong',
    '/for-you',
    '/ask',
    '/club',
    '/welcome',
    '/journal',
    '/journal/water',
    '/de',
    '/ar',
    '/ar/journal',
    '/nowhere',
  ]) {
    expect((await page.goto(dev.url + path)).status(), path).toBe(path === '/nowhere' ? 404 : 200)
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width)
    expect(page.problems).toEqual([])
    expect(await seriousViolations(page)).toEqual([])
  }
})

test('with no model set, echo stands in, and the terminal and the page say so', async () => {
  const page = await open()
  await page.goto(`${dev.url}/ask?mood=cosy`)
  expect(await page.innerText('main')).toMatch(
    /Recommend one tea to someone who wants to feel cosy.*No model is set.*EDGEBLOCKS_MODEL/s,
  )
  expect(dev.output).toContain('No model is set')
})

test('a reader searches the journal, pages through it, and stays in German', async () => {
  const page = await open()
  await page.goto(`${dev.url}/journal`)
  await page.getByRole('link', { name: 'Deutsch' }).click()
  await page.getByLabel('Im Journal suchen').fill('FRIDGE cold')
  await page.getByRole('button', { name: 'Suchen' }).click()
  await page.waitForURL('**/de/journal?q=*')
  expect(await page.locator('main h3').allInnerTexts()).toEqual(['Cold brew, overnight'])
  await page.goto(`${dev.url}/de/journal`)
  await page.locator('main a[rel=next]').click()
  await page.getByRole('link', { name: 'Keeping tea fresh' }).click()
  await page.waitForURL('**/de/journal/storing')
  expect([await page.innerText('main .eb-muted'), page.problems]).toEqual(['18. August 2026', []])
})

test('a price is in the currency of the market', async () => {
  const priceAt = async (path, headers) =>
    /<p>([^<]*) f(or|ür) 100 g/.exec(await (await fetch(dev.url + path, { headers })).text())[1]
  expect([
    await priceAt('/shop/sencha'),
    await priceAt('/shop/sencha?market=GB'),
    await priceAt('/de/shop/sencha?market=US'),
  ]).toEqual(['€12.50', '£11.00', '14,00\u00a0$'])
})

test('every address in the sitemap, and in every hreflang, answers 200 and names itself as canonical', async () => {
  const sitemap = await (await fetch(`${dev.url}/sitemap.xml`)).text()
  const listed = [...sitemap.matchAll(/<loc>(.*?)<\/loc>/g)].map(([, address]) => address)
  // Five plain pages, six teas and four posts, in three languages.
  expect(listed).toHaveLength(45)
  const addresses = new Set(listed)
  for (const address of addresses) {
    const response = await fetch(address.replace(SITE_URL, dev.url), { redirect: 'manual' })
    const document = await response.text()
    expect([address, response.status, /rel="canonical" href="(.*?)"/.exec(document)?.[1]]).toEqual([
      address,
      200,
      address,
    ])
    const alternates = document.match(/<link [^>]*hreflang[^>]*>/g).map((link) => /href="(.*?)"/.exec(link)[1])
    expect(alternates).toHaveLength(4)
    for (const alternate of alternates) addresses.add(alternate)
  }
  expect(addresses.size).toBe(listed.length)
})
