// Saves a little of everything that this release stores: node test/release/save-stored.ts
// A release that changes a format adds its file. The files of earlier releases never change.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ask, flowFiles, numbered } from '../support/flows.ts'
import { startProvider } from '../support/provider.ts'
import { admin, bundle, finished, get, productWorker, startWorkerd } from '../support/workerd.ts'
import { storeFeatures } from './site-features.ts'

const text = (content) => ({ type: 'text', properties: { content } })
const folder = mkdtempSync(join(tmpdir(), 'edgeblocks-'))
using provider = await startProvider()
const start = async (entry) =>
  startWorkerd([productWorker('site', await bundle(entry), provider.settings)], { resourcePersistencePath: folder })

async function fill({ urls: { site: url }, miniflare }) {
  const api = (method, path, body = undefined) => admin(url, method, path, body)
  const run = async (body) => finished(url, (await api('POST', '/runs', { flow: 'answer', ...body })).id)
  await api('PUT', '/partials/footer', [text('Fußzeile')])
  await api('PUT', '/flows/answer', { files: flowFiles(ask('a', 'q')) })
  await api('PUT', '/datasets/questions', numbered(1))
  await api('PUT', '/datasets/questions', numbered(3))
  // Large enough to be kept in parts, with an index.
  await api(
    'PUT',
    '/datasets/large',
    numbered(800).map((row, n) => ({ ...row, note: `row ${n}`.padEnd(80, '.') })),
  )
  const data = { row: { dataset: 'large', where: { q: '{{ q }}' }, one: true } }
  await api('PUT', '/pages/lookup', { data, blocks: [text('Found {{ row.note }}')] })
  const nightly = { flow: 'answer', input: 'questions', output: 'answers' }
  await api('PUT', '/schedules/nightly', { ...nightly, cron: '0 0 29 2 *', immediate: true, incremental: true })
  await (await miniflare.getWorker('site')).scheduled({ scheduledTime: new Date(Date.now() + 60_000) })
  await finished(url, (await api('GET', '/runs')).items[0].id)

  await api('PUT', '/pages/gone', [text('Deleted')])
  await get(`${url}/_api/pages/gone`, { method: 'DELETE', headers: { authorization: 'Bearer bench-token' } })
  await api('PUT', '/pages/item', [text('First')])
  await api('PUT', '/pages/item', {
    route: '/items/:q',
    data: { row: { dataset: 'answers', where: { q: '{{ q }}' }, one: true } },
    blocks: [
      text('{{ row.a }}'),
      { type: 'llm', properties: { prompt: 'Greet' } },
      { type: 'partial', properties: { name: 'footer' } },
    ],
  })
  await get(`${url}/items/q1?_stream=0`)

  provider.handle = (call) => (call.prompt === 'q2' ? call.json({}, 400) : call.reply(`Kept: ${call.prompt}`))
  await run({ input: 'questions', output: 'unfinished', max_concurrency: 1, max_failure_rate: 0 })
  const held = await storeFeatures(url)
  await sleep(1000)
  await (await miniflare.getWorker('site')).scheduled({ scheduledTime: new Date(Date.now() + 60_000) })
  // The last writes reach KV from the outbox.
  await sleep(3000)
  return held
}

let held
{
  await using product = await start('test/support/product.ts')
  held = await fill(product)
}
{
  await using raw = await start('test/release/raw-storage.ts')
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'))
  const stored = JSON.stringify({ ...JSON.parse(await get(raw.urls.site)), held }, null, 1)
  writeFileSync(`test/fixtures/stored/${version}.json`, `${stored}\n`, { flag: 'wx' })
}
rmSync(folder, { recursive: true })
