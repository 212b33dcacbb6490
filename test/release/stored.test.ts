import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { folderWith } from '../support/cli.ts'
import { numbered } from '../support/flows.ts'
import { startProvider } from '../support/provider.ts'
import { admin, bundle, finished, get, productWorker, startWorkerd } from '../support/workerd.ts'
import { expectFeatures } from './site-features.ts'

const FOLDER = 'test/fixtures/stored'

test.for(readdirSync(FOLDER))('what %s stored opens whole', async (file) => {
  using provider = await startProvider((call) => call.reply(`New: ${call.prompt}`))
  const resourcePersistencePath = folderWith()
  const stored = readFileSync(`${FOLDER}/${file}`, 'utf8')
  // The Worker's clock goes back to the time of saving, since cached text expires and a budget is for one day.
  const banner = { js: `{ const { now } = Date; Date.now = () => now() - ${Date.now() - JSON.parse(stored).savedAt} }` }
  const start = async (entry) =>
    startWorkerd([productWorker('site', await bundle(entry, { banner }), provider.settings)], {
      resourcePersistencePath,
    })
  {
    await using raw = await start('test/release/raw-storage.ts')
    await get(raw.urls.site, { method: 'PUT', body: stored })
  }
  await using product = await start('test/support/product.ts')
  const url = product.urls.site
  const api = (method, path, body = undefined) => admin(url, method, path, body)

  expect(await get(`${url}/items/q1?_stream=0`)).toMatch(/Re: q1.*Re: Greet.*Fußzeile/s)
  expect(await get(`${url}/lookup?q=q700`)).toContain('Found row 700')
  expect(await api('GET', '/datasets/questions')).toEqual(numbered(3))
  expect(await api('GET', '/datasets/questions?revision=1')).toEqual(numbered(1))
  expect(Object.keys((await api('GET', '/flows/answer')).files)).toEqual(['flow.yaml', 'prompts/say.yaml'])
  expect(await api('GET', '/schedules/nightly')).toMatchObject({ cron: '0 0 29 2 *', incremental: true })
  expect((await api('GET', '/pages?deleted=true')).items).toMatchObject([{ name: 'gone' }])
  expect(await api('GET', '/usage')).toMatchObject({ used: 15 })
  await api('POST', '/pages/item/rollback', { revision: 1 })
  expect(await get(`${url}/item`)).toContain('First')

  const { items } = await api('GET', '/runs')
  expect(items).toMatchObject([{ status: 'failed' }, { status: 'succeeded', schedule: 'nightly' }])
  await api('POST', `/runs/${items[0].id}/resume`, {})
  await finished(url, items[0].id)
  expect((await api('GET', '/datasets/unfinished')).map(({ a }) => a)).toEqual(['Kept: q0', 'Kept: q1', 'New: q2'])
  // The cached text and the saved answers were not paid for again.
  expect(provider.calls.map(({ prompt }) => prompt)).toEqual(['q2'])

  const { held } = JSON.parse(stored)
  const worker = await product.miniflare.getWorker('site')
  if (held) await expectFeatures(url, held, (scheduledTime) => worker.scheduled({ scheduledTime }))
})
