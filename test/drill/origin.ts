import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { startOrigin } from '../support/origin-server.ts'
import { admin, bundle, get, productWorker, secondIsolate, startWorkerd } from '../support/workerd.ts'

const TOP = '<!doctype html><html><body><div id="promo">Old</div>'
const BOTTOM = '<p>The end</p></body></html>'
const PAGE = TOP + BOTTOM
const changed = (page) => page.replace('>Old<', '>New<')
const HTML = { 'content-type': 'text/html; charset=utf-8' }
const SHAREABLE = { ...HTML, etag: '"1"', 'cache-control': 'public, max-age=600' }
const PIECE = Buffer.from(`<p>${'x'.repeat(992)}</p>\n`.repeat(100))
const LARGE_BYTES = 100e6
const MOST_GROWTH = 40
// Only a fault waits this long.
const PATIENCE = 10_000

const region = (properties) => ({ type: 'region', properties: { select: '#promo', ...properties } })
const OVERLAYS = {
  'plain/:rest*': { blocks: [region({ text: 'New' })] },
  'rows/:n': { data: { row: { dataset: 'rows', one: true } }, blocks: [region({ text: '{{ row.text }}' })] },
  'throws/:n': { blocks: [region({ children: [{ type: 'throws' }] })] },
}

/** The Worker in front of a site on a real socket, whose answers each step chooses. */
export default async function origin(report) {
  const site = { answer: undefined }
  using server = await startOrigin((request, response) => site.answer(request, response))
  const first = productWorker('first', await bundle('test/drill/throwing-product.ts'), {
    EDGEBLOCKS_ORIGIN: server.url,
  })
  await using workerd = await startWorkerd([first, secondIsolate('warm', first), secondIsolate('cold', first)], {
    handleStructuredLogs: () => undefined,
  })
  const { urls, miniflare } = workerd
  await admin(urls.first, 'PUT', '/datasets/rows', [{ text: 'New' }])
  for (const [route, page] of Object.entries(OVERLAYS))
    await admin(urls.first, 'PUT', `/pages/${route.split('/')[0]}`, { route: `/${route}`, overlay: true, ...page })
  const kv = await miniflare.getKVNamespace('SITE', 'first')
  while (((await kv.get('routes', 'json'))?.routes.length ?? 0) < Object.keys(OVERLAYS).length) await sleep(100)

  await outages(report, site, urls)
  await slowOrigin(report, site, urls.first)
  await brokenOrigin(report, site, urls.first)
  await largeAnswers(report, site, urls.first)
}

async function outages(report, site, urls) {
  site.answer = (_, response) => response.writeHead(200, HTML).end(PAGE)
  const order = async (name, body) =>
    JSON.parse(await get(`${urls[name]}/_faults`, { method: 'POST', body: JSON.stringify(body) }))
  const crowd = async (title, name, folders, allowed) => {
    const paths = folders.flatMap((folder) => Array.from({ length: 25 }, (_, n) => `/${folder}/${n}`))
    const view = async (path) => {
      const body = await get(urls[name] + path).catch(String)
      return allowed.includes(body) ? [] : `${path}: ${body}`
    }
    report.none(title, (await Promise.all(paths.map(view))).flat(), paths.length)
  }
  await crowd('with nothing wrong, visitors get the region', 'warm', ['plain'], [changed(PAGE)])
  await crowd('with a block throwing, visitors get the origin’s page', 'warm', ['throws'], [PAGE])

  const all = ['plain', 'rows', 'throws', 'unclaimed']
  for (const name of ['warm', 'cold']) await order(name, { set: { kv: 'down', objects: 'down' }, skip: 360_000 })
  await crowd('with KV and the objects down, a new isolate gives the origin’s page', 'cold', all, [PAGE])
  await crowd('so does a warm one, for what it lacks', 'warm', all.slice(1), [PAGE])
  await crowd('and it keeps showing the overlay that it has', 'warm', ['plain'], [changed(PAGE)])
  const { injected } = await order('cold', { set: {} })
  report.check('faults were met', injected > 0, injected)
  await crowd('when they are back, so are the regions', 'cold', ['plain', 'rows'], [changed(PAGE)])
}

/** The origin holds its last bytes back until the visitor has the first. */
async function slowOrigin(report, site, url) {
  for (const [title, path, headers, top] of [
    ['with no overlay', '/slow', HTML, TOP],
    ['with a region', '/plain/slow', HTML, changed(TOP)],
    ['with a region, on a page that may be shared', '/plain/slow-shared', SHAREABLE, changed(TOP)],
  ]) {
    const arrived = Promise.withResolvers()
    let isEnded = false
    site.answer = async (_, response) => {
      response.writeHead(200, headers).write(TOP)
      await Promise.race([arrived.promise, sleep(PATIENCE, undefined, { ref: false })])
      isEnded = true
      response.end(BOTTOM)
    }
    let [early, body] = ['', '']
    for await (const text of (await fetch(url + path)).body.pipeThrough(new TextDecoderStream())) {
      body += text
      if (!isEnded) early = body
      if (body === top) arrived.resolve()
    }
    const ok = early === top && body === top + BOTTOM
    report.check(`a slow origin’s first bytes arrive before its last are sent, ${title}`, ok, `${early.length} bytes`)
  }
}

async function brokenOrigin(report, site, url) {
  for (const [title, path, headers] of [
    ['a page', '/plain/broken', HTML],
    ['a page that may be shared', '/plain/broken-shared', SHAREABLE],
  ]) {
    site.answer = (_, response) => response.writeHead(200, headers).write(TOP, () => response.destroy())
    const outcome = await get(url + path, { signal: AbortSignal.timeout(PATIENCE) }).then(
      () => 'it seemed whole',
      ({ name }) => name,
    )
    site.answer = (_, response) => response.writeHead(200, headers).end(PAGE)
    const ok = !['it seemed whole', 'TimeoutError'].includes(outcome) && (await get(url + path)) === changed(PAGE)
    report.check(`${title} that breaks off does so for its visitor, and for no other`, ok, outcome)
  }
}

/** Megabytes that the workerd process has in memory. Streams lie outside the heap, so the inspector would miss them. */
function residentMegabytes() {
  const rows = execFileSync('ps', ['-A', '-o', 'ppid=,rss=,comm='], { encoding: 'utf8' }).split('\n')
  const [, kibibytes] = rows
    .map((row) => row.trim().split(/\s+/))
    .find(([parent, , command]) => Number(parent) === process.pid && command.endsWith('workerd'))
  return (kibibytes * 1024) / 1e6
}

/** The visitor stops reading for a while. Whatever the Worker goes on reading in that time, it has to hold. */
async function largeAnswers(report, site, url) {
  const download = { 'content-type': 'application/zip', etag: '"1"' }
  for (const [title, path, headers, top] of [
    ['a download', '/large.zip', download, TOP],
    ['a download at an overlay’s route', '/plain/large.zip', download, TOP],
    ['a page with a validator', '/plain/large', SHAREABLE, changed(TOP)],
  ]) {
    const expected = createHash('sha1').update(top)
    let sent = 0
    function* pieces() {
      yield TOP
      for (; sent < LARGE_BYTES; sent += PIECE.length) {
        expected.update(PIECE)
        yield PIECE
      }
    }
    site.answer = (_, response) => pipeline(Readable.from(pieces()), response.writeHead(200, headers))
    const before = residentMegabytes()
    const got = createHash('sha1')
    let [received, ahead, growth, nextLook] = [0, 0, 0, LARGE_BYTES / 20]
    for await (const chunk of (await fetch(url + path)).body) {
      got.update(chunk)
      received += chunk.length
      if (received < nextLook) continue
      nextLook += LARGE_BYTES / 10
      for (let seen = -1; seen !== sent; await sleep(100)) seen = sent
      ahead = Math.max(ahead, (sent - received) / 1e6)
      growth = Math.max(growth, residentMegabytes() - before)
    }
    report.check(`100 MB of ${title} arrive whole`, got.digest('hex') === expected.digest('hex'), `${received} bytes`)
    report.check(
      'and pass in flat memory',
      growth < MOST_GROWTH && ahead < MOST_GROWTH,
      `workerd grew by ${growth.toFixed(1)} MB, and the origin was ${ahead.toFixed(1)} MB ahead (each under ${MOST_GROWTH})`,
    )
  }
}
