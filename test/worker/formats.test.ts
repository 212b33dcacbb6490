import { expect, test } from 'vitest'
import { text } from '../support/blocks.ts'
import { startIsolate } from '../support/worker.ts'

test('one URL as JSON and then as HTML gives each its own body and ETag, with the same Vary', async () => {
  const site = startIsolate()
  await site.put('/pages/index', { cache: { maxAge: 60 }, languages: ['en', 'de'], blocks: [text('{{ language }}')] })
  const json = await site.fetch('/', { headers: { accept: 'application/json' } })
  const html = await site.fetch('/', { headers: { 'if-none-match': json.headers.get('etag') } })
  expect((await json.json()).blocks).toEqual([text('en')])
  expect(await html.text()).toContain('<p>en</p>')
  expect([json, html].map(({ headers }) => headers.get('vary'))).toEqual(Array(2).fill('Accept, Accept-Language'))
})
