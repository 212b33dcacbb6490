import { env } from 'cloudflare:workers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { text } from '../support/blocks.ts'
import { inFrontOf, PAGE, page, region } from '../support/origin.ts'
import { countingKv, startIsolate, wrapKv } from '../support/worker.ts'

const echo = async (request) => new Response(`${request.method} ${request.url} ${await request.text()}`)

function watchFetch(answer = echo) {
  const spy = vi.spyOn(globalThis, 'fetch').mockImplementation(answer)
  onTestFinished(() => spy.mockRestore())
  return spy
}

test('whatever no page, file or redirect claims is the origin’s, for every method', async () => {
  const site = inFrontOf(echo)
  await site.put('/pages/mine', text('Mine'))
  await site.put('/pages/404', text('Our 404'))
  await site.put('/files/a.txt', 'A file')
  await site.put('/settings/site', { url: 'https://shop.test', redirects: [{ from: '/old', to: '/mine' }] })
  for (const path of ['/', '/x?y=1', '/_next/app.js', '/_apix', '/robots.txt', '/sitemap.xml'])
    expect(await site.view(path)).toBe(`GET https://shop.test${path} `)
  for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS', 'PATCH'])
    expect(await site.view('/x', { method, body: 'b' })).toBe(`${method} https://shop.test/x b`)
  site.requests.length = 0
  const status = async (path, method) => (await site.fetch(path, { method, redirect: 'manual' })).status
  const paths = ['/mine', '/a.txt', '/old', '/_health', '/_embed.js', '/_studio/none', '/_api/pages']
  expect(await Promise.all(paths.map((path) => status(path, 'GET')))).toEqual([200, 200, 301, 200, 200, 404, 401])
  expect(await Promise.all(paths.map((path) => status(path, 'POST')))).toEqual([405, 405, 405, 405, 405, 405, 401])
  expect(site.requests).toEqual([])
})

test('no request can lead to another host, or pass for another', async () => {
  const fetched = watchFetch()
  const site = startIsolate({}, { EDGEBLOCKS_ORIGIN: 'https://origin.test/' })
  for (const path of ['//evil.test/x', '/@evil.test', '/\\evil.test', '/..//evil.test', '/?https://evil.test'])
    await site.fetch(`https://shop.test${path}`, {
      headers: { 'x-forwarded-host': 'evil.test', forwarded: 'host=evil.test' },
    })
  expect(fetched).toHaveBeenCalledTimes(5)
  for (const [request, init] of fetched.mock.calls) {
    expect(new URL(request.url).origin).toBe('https://origin.test')
    expect(request.headers.has('forwarded')).toBe(false)
    expect([request.headers.get('x-forwarded-host'), init.redirect]).toEqual(['shop.test', 'manual'])
  }
})

test.for(['self', 'https://shop.test'])(
  'a request that comes round again is stopped, with the origin %s',
  async (origin) => {
    const site = startIsolate({}, { EDGEBLOCKS_ORIGIN: origin })
    const fetched = watchFetch((request) => site.fetch(request.url, request))
    expect((await site.fetch('/x')).status).toBe(508)
    expect(fetched).toHaveBeenCalledOnce()
  },
)

test('an origin that is down or badly set is a 502 that names the cause', async () => {
  const down = await inFrontOf(() => Promise.reject(new Error('No route'))).fetch('/')
  expect([down.status, await down.text()]).toEqual([502, 'The origin did not answer\n'])
  const bad = await startIsolate({}, { EDGEBLOCKS_ORIGIN: 'https://user:pw@origin.test/app' }).fetch('/')
  expect([bad.status, await bad.text()]).toEqual([502, expect.stringMatching(/^EDGEBLOCKS_ORIGIN must be(?!.*pw@)/)])
})

test('a project’s own variable named ORIGIN is no origin', async () => {
  expect((await startIsolate({}, { ORIGIN: 'https://origin.test' }).fetch('/x')).status).toBe(404)
})

test.for([
  ['fails', () => Promise.reject(new Error('KV is down'))],
  ['hangs', () => scheduler.wait(4000).then(() => null)],
])('when KV %s, the visitor gets the origin’s page', async ([, get]) => {
  await inFrontOf().overlay(region('#promo'))
  const site = inFrontOf(undefined, {}, { SITE: wrapKv({ get }) })
  expect(await (await site.fetch('/pricing')).text()).toBe(PAGE)
})

test('a page that is no page, or lacks its row, is the origin’s', async () => {
  const site = inFrontOf()
  await env.SITE.put('page:/broken', '{')
  await site.put('/datasets/teas', [{ sku: 'a' }])
  const data = { tea: { dataset: 'teas', where: { sku: '{{ sku }}' }, one: true } }
  await site.put('/pages/tea', { route: '/tea/:sku', data, blocks: [text('Ours')] })
  expect([await site.view('/broken'), await site.view('/tea/b')]).toEqual([PAGE, PAGE])
  expect(await site.view('/tea/a')).toContain('Ours')
})

test('a site’s value is remembered on the origin’s pages, and nothing else of the origin’s is touched', async () => {
  const headers = { 'cache-control': 'public, max-age=60', 'set-cookie': 'theirs=1' }
  const site = inFrontOf(({ url }) => (url.includes('.css') ? new Response('a{}', { headers }) : page(headers)))
  await site.put('/settings/site', { context: { campaign: { from: 'query:utm', remember: 60 } } })
  const fields = async (path) => {
    const { headers } = await site.fetch(path)
    return [headers.get('cache-control'), headers.getSetCookie().map((cookie) => cookie.split('=')[0])]
  }
  expect(await fields('/?utm=a')).toEqual(['private, no-store', ['theirs', 'edgeblocks_memory']])
  for (const path of ['/', '/a.css?utm=a']) expect(await fields(path)).toEqual(['public, max-age=60', ['theirs']])
})

test('the origin’s assets cost no KV read of their own, and a page written straight into KV is found', async () => {
  const { reads, SITE } = countingKv()
  const site = inFrontOf(echo, {}, { SITE })
  for (const destination of ['image', 'script', 'style', 'font'])
    await site.view(`/${destination}.bin`, { headers: { 'sec-fetch-dest': destination } })
  expect(reads).toEqual(['routes'])
  await env.SITE.put('page:/next.js', JSON.stringify([text('Ours')]))
  expect(await site.view('/next.js', { headers: { 'sec-fetch-dest': 'document' } })).toContain('Ours')
})
