import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { brotliCompressSync, brotliDecompressSync, gunzipSync, gzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { text } from '../support/blocks.ts'
import { CLI, folderWith, startDev } from '../support/cli.ts'
import { overlay, region, startOriginSite } from '../support/origin-site.ts'
import { admin, bundle, productWorker, startWorkerd } from '../support/workerd.ts'

const PAGE = `<!doctype html><title>Shop</title><div id="promo">Old</div>${'<p>Grüner Tee</p>'.repeat(500)}`
const OVERLAY = overlay(region('#promo', text('New')), { route: '/changed/:name' })
const CODECS = { gzip: [gzipSync, gunzipSync], br: [brotliCompressSync, brotliDecompressSync] }
const COOKIES = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2; HttpOnly']
const AS_TAB = { accept: 'text/html', 'sec-fetch-dest': 'document' }

const encoded = (name) => () => ({ headers: { 'content-encoding': name }, body: CODECS[name][0](PAGE) })
const ROUTES = {
  page: () => ({ headers: { 'set-cookie': COOKIES }, body: PAGE }),
  gzip: encoded('gzip'),
  br: encoded('br'),
  moved: ({ url }) => ({
    status: 302,
    headers: { location: new URLSearchParams(url.split('?')[1]).get('to'), 'set-cookie': COOKIES },
  }),
  download: () => ({ headers: { 'content-disposition': 'attachment' }, body: PAGE }),
  echo: ({ body }) => ({ status: 201, headers: { 'content-type': 'application/octet-stream' }, body }),
}

let origin

beforeAll(async () => {
  const routes = Object.entries(ROUTES).flatMap(([name, route]) =>
    ['plain', 'changed'].map((top) => [`/${top}/${name}`, route]),
  )
  origin = await startOriginSite(Object.fromEntries(routes))
  origin.server.on('upgrade', echoFrames)
})

/** A WebSocket server for short frames, which it sends back. It hangs up after a closing one. */
function echoFrames({ headers }, socket) {
  const accept = createHash('sha1')
    .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
    .digest('base64')
  const fields = `upgrade: websocket\r\nconnection: upgrade\r\nsec-websocket-protocol: chat\r\nsec-websocket-accept: ${accept}`
  socket.write(`HTTP/1.1 101 Switching Protocols\r\n${fields}\r\n\r\n`)
  socket.on('error', () => socket.destroy())
  socket.on('data', (frame) => {
    const payload = frame.subarray(6).map((byte, index) => byte ^ frame[2 + (index % 4)])
    socket[frame[0] === 0x88 ? 'end' : 'write'](Buffer.from([frame[0], payload.length, ...payload]))
  })
}

const FRONTS = {
  async 'the Worker'() {
    const script = await bundle('test/support/product.ts')
    const { urls, miniflare } = await startWorkerd([productWorker('front', script, { EDGEBLOCKS_ORIGIN: origin.url })])
    await admin(urls.front, 'PUT', '/pages/changed', OVERLAY)
    return { url: urls.front, stop: () => miniflare.dispose() }
  },
  'dev --origin': () =>
    startDev({
      site: folderWith({ 'pages/changed.json': OVERLAY }),
      command: [process.execPath, CLI, 'dev', '--origin', origin.url],
    }),
}

describe.for(Object.keys(FRONTS))('through %s', (name) => {
  let front
  beforeAll(async () => {
    front = await FRONTS[name]()
  })
  afterAll(() => front?.stop())

  /** Unlike `fetch`, it sends only these headers, and decodes by what the answer says. */
  async function send(path, headers = {}, method = 'GET', body = undefined) {
    const [response] = await once(request(front.url + path, { method, headers, agent: false }).end(body), 'response')
    const bytes = await buffer(response)
    const decode = bytes.length > 0 && CODECS[response.headers['content-encoding']]?.[1]
    return {
      status: response.statusCode,
      headers: response.headers,
      bytes,
      text: String(decode ? decode(bytes) : bytes),
    }
  }

  describe.for(['plain', 'changed'])('at a %s path', (top) => {
    const withoutOurs = (page) => page.replace(/<eb-scope>.*<p>New<\/p><\/eb-scope>/, 'New')
    const expected = top === 'plain' ? PAGE : PAGE.replace('Old', 'New')

    test('a WebSocket carries messages both ways, with its protocol and its closing code', async () => {
      const socket = new WebSocket(`${front.url}/${top}/socket`, 'chat')
      await once(socket, 'open')
      socket.send('Grüße')
      expect([(await once(socket, 'message'))[0].data, socket.protocol]).toEqual(['Grüße', 'chat'])
      socket.close(4001)
      expect((await once(socket, 'close'))[0].code).toBe(4001)
    })

    test.for(['gzip', 'br'])('a page in %s arrives whole, whatever the visitor accepts', async (codec) => {
      for (const accepted of ['gzip, deflate, br, zstd', codec, 'identity']) {
        const { text } = await send(`/${top}/${codec}`, { 'accept-encoding': accepted })
        expect(withoutOurs(text), accepted).toBe(expected)
      }
    })

    test.for(['content-length', 'transfer-encoding'])('an upload with %s arrives, and comes back', async (field) => {
      const body = randomBytes(3_000_000)
      const { status, bytes } = await send(
        `/${top}/echo`,
        { [field]: field === 'content-length' ? body.length : 'chunked' },
        'PUT',
        body,
      )
      expect([status, bytes.equals(body)]).toEqual([201, true])
      if (field === 'content-length') expect(origin.requests.at(-1).headers[field]).toBe('3000000')
    })

    test('HEAD stays HEAD, and gives no length that is untrue', async () => {
      const { status, headers } = await send(`/${top}/page`, { 'accept-encoding': 'identity' }, 'HEAD')
      expect([status, origin.requests.at(-1).method]).toEqual([200, 'HEAD'])
      expect(headers['content-length']).toBe(top === 'plain' ? String(Buffer.byteLength(PAGE)) : undefined)
    })

    test('redirects and each cookie are kept', async () => {
      for (const location of ['/login?next=%2F', `${front.url}/login`]) {
        const moved = await send(`/${top}/moved?${new URLSearchParams({ to: location })}`, AS_TAB)
        expect(moved).toMatchObject({ status: 302, headers: { location, 'set-cookie': COOKIES } })
      }
      expect((await send(`/${top}/page`, AS_TAB)).headers['set-cookie']).toEqual(COOKIES)
    })

    test('the origin is told the host that the browser used', async () => {
      const { port } = new URL(front.url)
      for (const host of [`127.0.0.1:${port}`, `localhost:${port}`]) {
        await send(`/${top}/page`, { host, origin: `http://${host}`, 'x-forwarded-host': 'other.example' })
        const told = { 'x-forwarded-host': host, 'x-forwarded-proto': 'http', origin: `http://${host}` }
        expect(origin.requests.at(-1).headers).toMatchObject(told)
      }
    })

    test('a tab gets the page, with at most the script for live reload after it, and a download gets none', async () => {
      for (const path of ['page', 'gzip', 'br']) {
        const { text } = await send(`/${top}/${path}`, { ...AS_TAB, 'accept-encoding': 'gzip, br' })
        expect(withoutOurs(text).replace(/<script nonce.*<\/script>$/s, '')).toBe(expected)
        expect(text.includes('/_dev/events'), path).toBe(name === 'dev --origin')
      }
      expect(withoutOurs((await send(`/${top}/download`, AS_TAB)).text)).toBe(expected)
    })
  })
})
