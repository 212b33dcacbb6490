import { expect, test } from 'vitest'
import { block, mainOf } from '../support/blocks.ts'
import { startProvider } from '../support/provider.ts'
import { admin, bundle, get, productWorker, secondIsolate, startWorkerd } from '../support/workerd.ts'

test('a text cached for 10 s reaches a KV whose writes take 200 ms, and is made again after 10 s', async () => {
  using provider = await startProvider((call) => call.reply(`Take ${provider.calls.length}`))
  const site = productWorker('site', await bundle('test/support/faulty-product.ts'), provider.settings)
  await using workerd = await startWorkerd([site, secondIsolate('other', site)])
  const { urls, miniflare } = workerd
  const order = (name, body) => get(`${urls[name]}/_faults`, { method: 'POST', body: JSON.stringify(body) })
  const main = async (name) => mainOf(await get(`${urls[name]}/p?_stream=0`))
  await admin(urls.site, 'PUT', '/pages/p', block('llm', { prompt: 'p', cache: { ttl: 10 } }))
  await order('site', { set: { writesTake: 200 } })
  expect(await main('site')).toContain('Take 1')

  const kv = await miniflare.getKVNamespace('SITE', 'site')
  await expect.poll(async () => (await kv.list({ prefix: 'text:' })).keys).toHaveLength(1)
  expect(await main('other')).toContain('Take 1')
  for (const name of ['site', 'other']) await order(name, { skip: 10_000 })
  expect(await main('other')).toContain('Take 2')
})
