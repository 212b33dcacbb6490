import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { seriousViolations, useBrowser } from '../support/browser.ts'
import { folderWith, startDev } from '../support/cli.ts'
import { framesOf, hostStyles, styleOf, watchFrames } from '../support/host-page.ts'
import { overlay, region, startOriginSite } from '../support/origin-site.ts'
import { startProvider } from '../support/provider.ts'

const open = useBrowser()

const STRICT = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'"
const NOTE = block('text', { content: 'Welcome back', tone: 'note' })
const BLOCKS = [
  NOTE,
  block('heading', { content: 'For members', level: 2 }),
  block('text', { content: 'Until Sunday', tone: 'muted' }),
  block('markdown', { content: 'Read [the terms](/terms).' }),
  block('card', {
    title: 'Sencha',
    content: 'Grassy and bright',
    children: [block('button', { label: 'Buy', href: '/' })],
  }),
  block('button', { label: 'All teas', href: '/', variant: 'secondary' }),
  block('quote', { content: 'The best cup I had', author: 'Ada' }),
  block('form', { action: '/join', fields: [{ name: 'email', label: 'Email', value: 'ada@example.com' }] }),
]
const CSS = {
  plain:
    'body{font:18px/1.5 Georgia,serif;max-width:40rem;margin:auto}p{letter-spacing:1px}.eb-note{outline:1px solid}',
  // Dark, as many sites are, without telling the browser.
  dark: 'body{font:16px/1.5 sans-serif;max-width:40rem;margin:auto;background:#111;color:#eee}a{color:#9cf}',
  small: 'html{font-size:62.5%}body{font:1.6rem/1.5 sans-serif;max-width:64rem;margin:auto}',
}
const html = ({ head = '', body = '', look = 'plain' } = {}) =>
  `<!doctype html><html lang="en"><head>${head}<title>Shop</title><link rel="stylesheet" href="/${look}.css"></head>` +
  `<body><h1>Prices</h1><div id="promo"></div><div id="other"></div>${body}<p class="eb-note">Ours <a href="/about">About</a></p>` +
  '<form method="post" action="/order"><input name="tea" value="Grüner" aria-label="Tea"><button>Order</button></form></body></html>'
const withPolicy = (policy, body) => () => ({ headers: { 'content-security-policy': policy }, body })
const metaPolicy = (policy) => `<meta http-equiv="Content-Security-Policy" content="${policy}">`
const llm = (prompt) => block('llm', { prompt: `${prompt} {{ view }}`, fallback: `No ${prompt}`, cache: false })
const streamed = overlay([region('#promo', llm('a')), region('#other', llm('b'), { isolate: true })])
const both = overlay([region('#promo', NOTE), region('#other', NOTE, { isolate: true })])
const embedding = (element, script = '/_embed.js') => html({ body: `<script src="${script}"></script>${element}` })
const LEGACY = html({ head: '<meta charset="windows-1252">', body: '<i>Caf\xe9</i>' })

let origin, dev, provider, site

beforeAll(async () => {
  provider = await startProvider(() => {})
  const legacy = () => ({ headers: { 'content-type': 'text/html' }, body: Buffer.from(LEGACY, 'latin1') })
  origin = await startOriginSite({
    ...Object.fromEntries(
      Object.entries(CSS).map(([name, body]) => [
        `/${name}.css`,
        () => ({ headers: { 'content-type': 'text/css' }, body }),
      ]),
    ),
    '/pricing': html(),
    '/about': '<!doctype html><title>About</title><h1>About us</h1>',
    '/order': ({ body }) => ({ body: `<h1>Ordered ${body}</h1>` }),
    '/blocks': ({ url }) => ({ body: html({ look: /look=(\w+)/.exec(url)?.[1] }) }),
    '/header': withPolicy(STRICT, html()),
    '/meta': html({ head: metaPolicy(STRICT) }),
    '/terse': withPolicy("default-src 'self';script-src 'none';connect-src 'none'", html()),
    '/stream': html(),
    '/stream-header': withPolicy(STRICT, html()),
    '/stream-meta': html({ head: metaPolicy(STRICT) }),
    '/stream-legacy': legacy,
    '/legacy': legacy,
    '/embed': withPolicy(STRICT, embedding('<edge-blocks src="/offer"></edge-blocks>')),
    '/embed-later': embedding(''),
  })
  const context = { plan: { from: 'cookie:plan', oneOf: ['free', 'pro'], default: 'free' } }
  site = folderWith({
    'site.json': { cors: [origin.url] },
    'pages/pricing.json': overlay({ ...region('#promo', NOTE), when: { plan: 'pro' } }, { context }),
    'pages/blocks.json': overlay(region('#promo', BLOCKS)),
    'pages/legacy.json': overlay([
      region('#promo', text('Grüße 日本 🍵')),
      { type: 'region', properties: { select: 'h1', text: 'Größe €', attributes: { title: 'Öl 茶' } } },
    ]),
    ...Object.fromEntries(['header', 'meta', 'terse'].map((name) => [`pages/${name}.json`, both])),
    ...Object.fromEntries(['', '-header', '-meta', '-legacy'].map((name) => [`pages/stream${name}.json`, streamed])),
    'pages/offer.json': {
      context,
      blocks: [
        block('text', { content: 'For {{ plan }}', tone: 'note' }),
        block('image', { src: '/tin.svg', alt: 'A tin' }),
      ],
    },
    'pages/second.json': [text('Second')],
    'public/tin.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"/>',
  })
  dev = await startDev({ site, env: { ...provider.settings, EDGEBLOCKS_ORIGIN: origin.url } })
})
afterAll(() => provider.stop())

async function visit(url, options = {}) {
  const page = await open(options)
  await page.context().addCookies([{ name: 'plan', value: 'pro', url: dev.url }])
  await watchFrames(page, '#promo')
  await page.goto(url.startsWith('/') ? dev.url + url : url)
  return page
}

const isStyled = async (note) => (await styleOf(note, 'border-radius')) === '14px'

describe('an overlay on a static site', () => {
  test('is in the first paint, is there after going away and back, and leaves links and forms alone', async () => {
    const page = await visit('/pricing')
    expect(await framesOf(page)).toEqual(['Welcome back'])
    await page.click('text=About')
    await page.getByText('About us').waitFor()
    await page.goBack()
    expect(await framesOf(page)).toEqual(['Welcome back'])
    await page.click('text=Order')
    await page.getByText('Ordered tea=Gr%C3%BCner').waitFor()
    expect(page.problems).toEqual([])
  })

  test.for(['light', 'dark'])(
    'changes no computed style of the host, for a visitor who prefers %s',
    async (colorScheme) => {
      const [direct, changed] = [
        await visit(`${origin.url}/blocks`, { colorScheme }),
        await visit('/blocks', { colorScheme }),
      ]
      expect(await hostStyles(changed)).toEqual(await hostStyles(direct))
      expect(await styleOf(changed.locator('.eb-card'), 'background-color')).toBe('rgb(255, 255, 255)')
      expect(await styleOf(changed.locator('.eb-card p'), 'font-family')).toBe('Georgia, serif')
    },
  )

  test.for(Object.keys(CSS))('blocks can be read, and keep their sizes, on a %s host', async (look) => {
    const page = await visit(`/blocks?look=${look}`, { colorScheme: 'dark' })
    expect(await seriousViolations(page)).toEqual([])
    expect(await styleOf(page.locator('.eb-card h3'), 'font-size')).toBe('20px')
  })

  test.for(['header', 'meta', 'terse'])('is styled within a strict policy: %s', async (name) => {
    const page = await visit(`/${name}`)
    const [plain, isolated] = [page.locator('#promo p'), page.locator('#other p')]
    expect([await isStyled(plain), await isStyled(isolated), page.problems]).toEqual([true, true, []])
    await page.evaluate(() => document.head.insertAdjacentHTML('beforeend', '<style>h1{display:none}</style>'))
    expect(await page.isVisible('h1')).toBe(true)
  })

  test('reads right in a charset that only a meta element names', async () => {
    const page = await visit('/legacy')
    expect(await page.evaluate(() => document.characterSet)).toBe('windows-1252')
    expect(await page.locator('h1, #promo p, i').allInnerTexts()).toEqual(['Größe €', 'Grüße 日本 🍵', 'Café'])
    expect(await page.getAttribute('h1', 'title')).toBe('Öl 茶')
  })

  test.for(['stream', 'stream-header', 'stream-meta', 'stream-legacy'])(
    'model text grows in a plain and an isolated region: %s',
    async (name) => {
      provider.calls.length = 0
      const page = await open()
      await page.goto(`${dev.url}/${name}?view=${name}`, { waitUntil: 'commit' })
      const shown = () => page.locator('#promo p, #other p').allInnerTexts()
      await expect.poll(shown).toEqual(['No a', 'No b'])
      await expect.poll(() => provider.calls.length).toBe(2)
      const calls = provider.calls.toSorted((x, y) => x.prompt.localeCompare(y.prompt))
      for (const call of calls) call.send(`Tee ${call.prompt[0]}`)
      await expect.poll(shown).toEqual(['Tee a', 'Tee b'])
      for (const call of calls) call.reply(' für 🍵')
      await page.waitForLoadState()
      expect([await shown(), page.problems]).toEqual([['Tee a für 🍵', 'Tee b für 🍵'], []])
    },
  )

  test.for(['pricing', 'header', 'terse'])('reloads by itself after a save: %s', async (name) => {
    const page = await visit(`/${name}`)
    const reloaded = page.waitForEvent('load')
    writeFileSync(join(site, 'pages/saved.json'), JSON.stringify(text(name)))
    await reloaded
    expect(page.problems).toEqual([])
  })
})

describe('the embed element', () => {
  /** Adds an element, and gives the event that it fires. */
  const add = (page, attributes) =>
    page.evaluate((attributes) => {
      const element = document.createElement('edge-blocks')
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
      return new Promise((done) => {
        for (const type of ['load', 'error']) element.addEventListener(type, () => done(type))
        document.body.append(element)
      })
    }, attributes)
  const setSource = (page, src) =>
    page.locator('edge-blocks').evaluate((element, src) => element.setAttribute('src', src), src)
  const shownIn = (page) => () => page.locator('edge-blocks p').allInnerTexts()

  test.for(['the same', 'another'])(
    'loads from %s host, with cookies and images, within a strict policy',
    async (host) => {
      origin.routes['/elsewhere'] = withPolicy(
        `default-src 'none'; style-src 'self'; script-src ${dev.url}; connect-src ${dev.url}; img-src 'self' ${dev.url}`,
        embedding('<edge-blocks src="/offer"></edge-blocks>', `${dev.url}/_embed.js`),
      )
      const page = await visit(host === 'another' ? `${origin.url}/elsewhere` : '/embed')
      await expect.poll(shownIn(page)).toEqual(['For pro'])
      await expect.poll(() => page.locator('img').evaluate((image) => image.naturalWidth)).toBe(40)
      const [ours, theirs] = [page.locator('edge-blocks p'), page.locator('body > p')]
      expect([await isStyled(ours), await isStyled(theirs), page.problems]).toEqual([true, false, []])
    },
  )

  test('a host that is not listed gets an error, and no blocks', async () => {
    const stranger = await startOriginSite({ '/': embedding('', `${dev.url}/_embed.js`) })
    const page = await visit(stranger.url)
    expect([await add(page, { src: '/offer' }), await shownIn(page)()]).toEqual(['error', []])
  })

  test('loads when it is connected later, and follows its src', async () => {
    const page = await visit('/embed-later')
    expect(await add(page, { src: '/offer' })).toBe('load')
    await setSource(page, '/second')
    await expect.poll(shownIn(page)).toEqual(['Second'])
    await page.locator('edge-blocks').evaluate((element) => {
      element.remove()
      element.setAttribute('src', '/offer')
      document.querySelector('#other').attachShadow({ mode: 'open' }).append(element)
    })
    await expect.poll(shownIn(page)).toEqual(['For pro'])
  })

  test('loads when it gets its src after it was connected, and keeps its styles when it moves', async () => {
    const page = await visit('/embed-later')
    expect(await add(page, {})).toBe('error')
    await setSource(page, '/offer')
    await expect.poll(shownIn(page)).toEqual(['For pro'])
    await page
      .locator('edge-blocks')
      .evaluate((element) => document.querySelector('#other').attachShadow({ mode: 'open' }).append(element))
    expect(await isStyled(page.locator('edge-blocks p'))).toBe(true)
  })

  test('with isolate, the page’s rules do not reach the blocks', async () => {
    const page = await visit('/embed-later')
    await add(page, { src: '/offer' })
    await add(page, { src: '/offer', isolate: '' })
    const [plain, isolated] = [page.locator('edge-blocks:not([isolate]) p'), page.locator('[isolate] p')]
    expect([await styleOf(plain, 'letter-spacing'), await styleOf(isolated, 'letter-spacing')]).toEqual([
      '1px',
      'normal',
    ])
    expect(await isStyled(isolated)).toBe(true)
  })

  test('under Trusted Types it fires an error', async () => {
    origin.routes['/trusted'] = withPolicy("require-trusted-types-for 'script'", embedding(''))
    expect(await add(await visit('/trusted'), { src: '/offer' })).toBe('error')
  })

  test.for(['/missing', '/about', '/offer?_block=missing'])('%s is no fragment, and leaves it empty', async (src) => {
    const page = await visit('/embed-later')
    expect([await add(page, { src }), await page.innerHTML('edge-blocks'), page.problems]).toEqual(['error', '', []])
  })
})
