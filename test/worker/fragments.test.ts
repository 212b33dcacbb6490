import { defineBlock } from 'edgeblocks'
import { expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { inFrontOf, region } from '../support/origin.ts'

defineBlock({ type: 'fragment_gate', reads: ['plan'], prepare: (input, context) => (context.get('plan') ? input : {}) })

const named = (id, content = id) => ({ ...text(content), id })
const pro = { headers: { cookie: 'plan=pro' } }

async function start(settings = {}) {
  const site = inFrontOf()
  await site.put('/partials/frame', [named('top'), block('outlet')])
  await site.put('/settings/site', { layout: 'frame', ...settings })
  await site.put('/pages/index', {
    description: 'Teas',
    context: { plan: { from: 'cookie:plan' } },
    blocks: [
      block('section', { children: [named('open'), named('personal', '{{ plan }}')] }),
      { ...block('section', { children: [named('members')] }), when: { plan: 'pro' } },
      block('each', { items: [1, 2], children: [named('row', '{{ item }}'), text('{{ plan }}')] }),
      block('switch', { cases: [{ when: { plan: 'pro' }, children: [named('case')] }] }),
      block('fragment_gate', { children: [named('gated')] }),
    ],
  })
  return site
}

test('a fragment is the page’s own blocks, with styles that reach only them', async () => {
  const body = await (await (await start()).fetch('/?_format=fragment')).text()
  expect(body).toMatch(/^<eb-scope><style>@scope\(eb-scope\)\{.*\}<\/style><section.*<\/eb-scope>$/s)
  expect(body).not.toMatch(/<html|<main|<p>top|:root/)
})

test.for([
  ['open', '<p>open</p>', '<p>open</p>', 'public'],
  ['top', '<p>top</p>', '<p>top</p>', 'public'],
  ['row', '<p>1</p><p>2</p>', '<p>1</p><p>2</p>', 'public'],
  ['personal', '<p></p>', '<p>pro</p>', 'private'],
  ['members', '', '<p>members</p>', 'private'],
  ['case', '', '<p>case</p>', 'private'],
])(
  'the block %s alone obeys the blocks around it, and has its own caching',
  async ([id, forAnyone, forPro, sharing]) => {
    const site = await start()
    const path = `/?_format=fragment&_block=${id}`
    expect([await site.view(path), await site.view(path, pro)]).toEqual(
      [forAnyone, forPro].map((one) => `<eb-scope>${one}</eb-scope>`),
    )
    expect((await site.fetch(path)).headers.get('cache-control')).toContain(sharing)
  },
)

test('a block of a partial, or one given to its outlet, sees what the partial is given', async () => {
  const site = await start()
  await site.put('/partials/box', [block('section', { children: [named('own', '{{ size }}'), block('outlet')] })])
  const box = block('partial', { name: 'box', with: { size: 'large' }, children: [named('given'), text('Other')] })
  await site.put('/pages/boxed', { ...box, when: { show: 'yes' } })
  const alone = (id, show) => site.view(`/boxed?show=${show}&_format=fragment&_block=${id}`)
  expect([await alone('own', 'yes'), await alone('given', 'yes'), await alone('given', 'no')]).toEqual(
    ['<p>large</p>', '<p>given</p>', ''].map((one) => `<eb-scope>${one}</eb-scope>`),
  )
})

test('an id is no way past a block that decides who sees its children', async () => {
  const site = await start()
  for (const id of ['gated', 'unknown']) expect((await site.fetch(`/?_format=fragment&_block=${id}`)).status).toBe(404)
})

test('an overlay’s region is a fragment too, without the origin', async () => {
  const site = await start()
  await site.overlay([region('#promo', undefined, { id: 'promo' }), region('h1', { text: 'Other' })])
  expect(await site.view('/pricing?_format=fragment&_block=promo')).toMatch(
    /^<eb-scope><eb-region[^>]*><p>New<\/p><\/eb-region><\/eb-scope>$/,
  )
  expect(site.requests).toEqual([])
})

test('JSON has the description and the language', async () => {
  const site = await start({ languages: ['en', 'de'] })
  const response = await site.fetch('/?_format=json', { headers: { 'accept-language': 'de' } })
  expect(await response.json()).toMatchObject({ description: 'Teas', lang: 'de' })
})

test('only the listed origins may read fragments, JSON and events', async () => {
  const site = await start({ cors: ['https://app.test/'] })
  const ask = (format, origin, init = {}) =>
    site.fetch(`/?_format=${format}`, { ...init, headers: { origin, ...init.headers } })
  for (const format of ['fragment', 'json', 'events']) {
    const [listed, other] = [await ask(format, 'https://app.test'), await ask(format, 'https://app.test.evil.test')]
    expect([listed, other].map(({ headers }) => headers.get('access-control-allow-origin'))).toEqual([
      'https://app.test',
      null,
    ])
    expect(other.headers.get('vary')).toBe('Accept, Cookie, Origin')
  }
  expect((await ask('html', 'https://app.test')).headers.has('access-control-allow-origin')).toBe(false)
  const preflight = { method: 'OPTIONS', headers: { 'access-control-request-headers': 'authorization' } }
  expect((await ask('json', 'https://app.test', preflight)).headers.get('access-control-allow-headers')).toBe(
    'authorization',
  )
  expect((await ask('json', 'https://evil.test', preflight)).status).toBe(405)
})

test('a page that lacks its row shares no answer of the origin’s', async () => {
  const site = await start({ cors: ['https://app.test'] })
  await site.put('/pages/tea', { data: { tea: { dataset: 'none', one: true } }, blocks: [text('Ours')] })
  expect((await site.fetch('/tea?_format=json', { headers: { origin: 'https://app.test' } })).status).toBe(404)
  expect(site.requests).toEqual([])
})
