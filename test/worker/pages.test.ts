import { env } from 'cloudflare:workers'
import { defineBlock, html } from 'edgeblocks'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { block, mainOf, text } from '../support/blocks.ts'
import { logs } from '../support/logs.ts'
import { startIsolate } from '../support/worker.ts'

async function serving(page, options = {}) {
  const site = startIsolate(options)
  await site.put('/pages/index', page)
  return site
}

describe('variables', () => {
  const page = {
    route: '/shop/:sku',
    vars: { cdn: 'own' },
    context: {
      plan: { from: 'header:x-plan', oneOf: ['free', 'pro'], default: 'free' },
      count: { from: 'query:n', type: 'number', default: 1 },
      name: { from: ['query:name', 'cookie:name'], default: 'friend' },
      tags: { from: 'query:tag', type: 'list' },
      on: { from: 'query:switch', type: 'boolean' },
    },
    blocks: [
      text(
        '{{ sku }}|{{ cdn }}|{{ plan }}|{{ count }}|{{ name }}|{{ tags.2 }}|{{ on }}|{{ country }}|{{ free }}|{{ _x }}',
      ),
    ],
  }

  test.each([
    ['', {}, 'a b|own|free|1|friend|||||'],
    ['?n=3&name=Ada&name=Bo&tag=a,b&tag=c&switch=no&FREE=f', { 'x-plan': 'pro' }, 'a b|own|pro|3|Ada|c|false||f|'],
    ['?n=0x10&name=', { 'x-plan': 'gold', cookie: 'x=1; name=B%C3%B8' }, 'a b|own|free|1|Bø|||||'],
    [
      '?sku=x&cdn=x&plan=pro&count=9&on=1&country=x&_x=x',
      { free: 'x', cookie: 'free=x' },
      'a b|own|free|1|friend|||||',
    ],
  ])('%s', async (query, headers, expected) => {
    expect(await (await serving(page)).main(`/shop/a%20b${query}`, { headers })).toBe(`<p>${expected}</p>`)
  })

  test('a required value that is missing or wrong, or any that is too long, gives 400 with its name', async () => {
    const site = await serving({
      context: { size: { from: 'query:s', type: 'number', required: true } },
      blocks: [text('{{ q }}')],
    })
    const answer = async (query) =>
      site.fetch(`/${query}`).then(async (response) => `${response.status} ${await response.text()}`)
    expect(await answer('')).toBe('400 The value "size" (query:s) is required\n')
    expect(await answer('?s=big')).toContain('must be a number')
    expect(await answer(`?s=1&q=${'é'.repeat(1024)}`)).toMatch(/^200/)
    expect(await answer(`?s=1&q=${'é'.repeat(1025)}`)).toBe(
      '400 Over the limit of 2,048 bytes in a request value: query:q\n',
    )
  })

  test('no request causes a 500, markup or a script URL', async () => {
    const blocks = [
      ...page.blocks,
      block('link', { label: '{{ __proto__ }}', href: '{{ name }}' }),
      block('markdown', { content: '{{ name }}' }),
    ]
    const site = await serving({ ...page, title: '{{ name }} {{ count | number }} {{ device }}', blocks })
    const piece = fc.constantFrom(
      '%',
      '%ff',
      '%00',
      '%0d%0a',
      '&',
      '=',
      ';',
      '"',
      '/',
      'name=',
      '__proto__',
      'constructor',
      '<img>',
      'javascript:',
      '{{cdn}}',
      'x'.repeat(900),
    )
    const junk = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''))
    const seen = { 200: 0, 400: 0, 404: 0, withMarkup: 0, withScriptUrl: 0 }
    await fc.assert(
      fc.asyncProperty(junk, junk, junk, async (path, query, header) => {
        const headers = { cookie: `name=${header}`, accept: header, 'accept-language': header, 'if-none-match': header }
        const response = await site.fetch(`/shop/${path}?name=${query}`, { headers })
        expect([200, 400, 404]).toContain(response.status)
        const body = await response.text()
        expect(body).not.toMatch(/<img|href="javascript|own.*own/s)
        seen[response.status]++
        if (response.status !== 200) return
        expect(body).toContain('|own|free|1|')
        if (body.includes('&lt;img&gt;')) seen.withMarkup++
        if (body.includes('|1|javascript:')) seen.withScriptUrl++
      }),
    )
    // Enough of the junk must reach the page for its absence as markup to mean something.
    expect(seen[200]).toBeGreaterThan(seen[400] + seen[404])
    expect(Math.min(seen.withMarkup, seen.withScriptUrl)).toBeGreaterThan(0)
  })
})

describe('responses', () => {
  const page = { title: 'Hi {{ name }}', blocks: [block('section', { children: [text('{{ name }}')] })] }

  test('JSON has the resolved tree, by Accept or by the query', async () => {
    const site = await serving(page)
    const tree = {
      title: 'Hi <A>',
      description: '',
      lang: 'en',
      blocks: [block('section', { children: [text('<A>')] })],
    }
    expect(await (await site.fetch('/?name=<A>', { headers: { accept: 'application/json' } })).json()).toEqual(tree)
    expect(await (await site.fetch('/?name=<A>&_format=json')).json()).toEqual(tree)
    expect(await site.main('/?name=<A>', { headers: { accept: 'text/html,application/json;q=0.9' } })).toContain(
      '&lt;A&gt;',
    )
    const typeFor = async (accept) => (await site.fetch('/', { headers: { accept } })).headers.get('content-type')
    expect(await typeFor('*/*, application/json;q=0.1')).toContain('html')
    expect(await typeFor('application/json, text/plain, */*')).toContain('json')
  })

  test('the ETag follows the body, and gives 304', async () => {
    const site = await serving(page)
    const tagOf = async (path, init) => (await site.fetch(path, init)).headers.get('etag')
    const tag = await tagOf('/?name=a')
    const headers = { 'if-none-match': `"other", ${tag}` }
    const cached = await site.fetch('/?name=a', { headers })
    expect([cached.status, await cached.text(), cached.headers.get('vary')]).toEqual([304, '', 'Accept'])
    expect(await tagOf('/?name=a', { method: 'HEAD' })).toBe(tag)
    expect(new Set([tag, await tagOf('/?name=b'), await tagOf('/?name=a&_format=json')]).size).toBe(3)
    await site.put('/pages/index', { ...page, description: 'new' })
    expect((await site.fetch('/?name=a', { headers })).status).toBe(200)
  })

  test('HEAD has no body, and other methods are refused', async () => {
    const site = await serving(page)
    const head = await site.fetch('/', { method: 'HEAD' })
    expect([head.status, await head.text()]).toEqual([200, ''])
    expect((await site.fetch('/', { method: 'POST' })).status).toBe(405)
  })

  test('the page named 404 answers for unknown paths', async () => {
    const site = await serving(page)
    expect((await site.fetch('/nope')).status).toBe(404)
    await site.put('/pages/404', text('No {{ path }}'))
    const response = await site.fetch('/nope')
    expect([response.status, response.headers.get('cache-control')]).toEqual([404, 'private, no-store'])
    expect(await response.text()).toContain('<p>No /nope</p>')
  })

  test('a literal route beats a pattern, whichever came first', async () => {
    const site = startIsolate()
    await site.put('/pages/old', { route: '/shop/old', blocks: [text('old')] })
    await site.put('/pages/item', { route: '/shop/:sku', blocks: [text('sku {{ sku }}')] })
    await site.put('/pages/new', { route: '/shop/née', blocks: [text('new')] })
    const bodies = await Promise.all(['old', 'née/', ':sku'].map((sku) => site.main(`/shop/${sku}`)))
    expect(bodies).toEqual(['<p>old</p>', '<p>new</p>', '<p>sku :sku</p>'])
  })

  test('a custom shell is used, and only its own inline code is allowed', async () => {
    const shell = ({ title, body }) => html`<title>${`${title}!`}</title><script>go()</script><main>${body}</main>`
    const response = await (await serving(page, { shell, csp: { 'img-src': ['data:'] } })).fetch('/?name=<')
    expect(await response.text()).toContain('<title>Hi &lt;!</title>')
    expect(response.headers.get('content-security-policy')).toMatch(
      /script-src 'sha256-[^ ]+'; .*img-src 'self' https: data:/,
    )
  })
})

test('the studio’s preview frame has the site’s own sources', async () => {
  const { headers } = await startIsolate({ csp: { 'font-src': ['https://f.example'] } }).fetch('/_preview')
  expect(headers.get('content-security-policy')).toContain("font-src 'self' https://f.example")
})

test('a stream tells proxies not to transform it', async () => {
  const { status, headers } = await (await serving([text('x')])).fetch('/?_format=events')
  expect([status, headers.get('cache-control')]).toEqual([200, 'private, no-store, no-transform'])
})

describe('derived caching', () => {
  defineBlock({ type: 'undeclared', prepare: () => ({}) })
  const declared = (from) => ({ context: { x: { from }, unread: { from: 'cookie:u' } }, blocks: [text('{{ x }}')] })

  test.each([
    [{ blocks: [text('{{ q }}')] }, 'public, max-age=60', 'Accept'],
    [declared('header:X-Plan'), 'public, max-age=60', 'Accept, x-plan'],
    [declared(['query:x', 'cookie:x']), 'private, max-age=60', 'Accept, Cookie'],
    [declared('header:authorization'), 'private, max-age=60', 'Accept, authorization'],
    [{ blocks: [text('{{ city }}')] }, 'private, max-age=60', 'Accept'],
    [{ blocks: [text('{{ now }}')] }, 'public, max-age=0', 'Accept'],
    [{ blocks: [block('undeclared')] }, 'private, no-store', 'Accept'],
    [{ blocks: [block('heading', { content: 'fails', level: '{{ q }}' })] }, 'private, no-store', 'Accept'],
  ])('%j', async (page, control, vary) => {
    const { status, headers } = await (await serving({ ...page, cache: { maxAge: 60 } })).fetch('/?q=x')
    expect(status).toBe(200)
    expect([headers.get('cache-control').replace(', must-revalidate', ''), headers.get('vary')]).toEqual([
      control,
      vary,
    ])
  })
})

describe('a page written straight into KV', () => {
  test('is served without the block whose type is gone, though publishing it is refused', async () => {
    const page = { blocks: [block('heading', { content: 'A' }), block('carousel'), text('B')] }
    await env.SITE.put('page:/raw', JSON.stringify(page))
    const site = startIsolate()
    const response = await site.fetch('/raw')
    expect([response.status, response.headers.get('cache-control')]).toEqual([200, 'private, no-store'])
    expect(await response.text()).toContain('<h1>A</h1><p>B</p>')
    expect(logs).toMatchObject([{ level: 'error', route: '/raw', path: 'blocks.1.type' }])
    expect(await (await site.api('PUT', '/pages/raw', page)).json()).toMatchObject({
      status: 422,
      issues: [{ path: 'blocks.1.type' }],
    })
  })

  test.each(['not json', '42', '{"title": "x"}', '{"format": 2, "blocks": []}'])(
    'gives a plain 500 for %s',
    async (stored) => {
      await env.SITE.put('page:/raw', stored)
      const response = await startIsolate().fetch('/raw')
      expect([response.status, await response.text()]).toEqual([500, 'This page cannot be shown\n'])
      expect(logs).toMatchObject([{ message: 'The stored text is not a page' }])
    },
  )
})

test('responses that are made together and read later each have their own bytes', async () => {
  const site = await serving([text('€ for {{ name }}')])
  await site.fetch('/')
  const names = ['Ada', 'a much longer name', 'Bo', '名'.repeat(300)]
  const responses = await Promise.all(names.map((name) => site.fetch(`/?name=${name}`)))
  const bodies = await Promise.all(responses.map(async (response) => mainOf(await response.text())))
  expect(bodies).toEqual(names.map((name) => `<p>€ for ${name}</p>`))
})
