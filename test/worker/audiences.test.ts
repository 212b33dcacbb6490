import { describe, expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { advanceClock, startIsolate } from '../support/worker.ts'

const only = (audience, content = 'In') => ({ ...text(content), when: { $audience: audience } })

describe('audiences', () => {
  const settings = {
    context: { plan: { from: 'cookie:plan' } },
    audiences: {
      dach: { country: { $in: ['DE', 'AT'] } },
      pros: { plan: 'pro' },
      early: { now: { $lt: '2999-01-01T00:00:00Z' } },
    },
  }
  async function start(page) {
    const site = startIsolate()
    await site.put('/settings/site', settings)
    await site.put('/pages/index', page)
    return site
  }

  test('a block is shown to the members of any that it names, and the page varies by what they read', async () => {
    const site = await start(only(['dach', 'pros']))
    expect(await site.main('/', { cf: { country: 'AT' } })).toBe('<p>In</p>')
    expect(await site.main('/', { headers: { cookie: 'plan=pro' } })).toBe('<p>In</p>')
    const { headers } = await site.fetch('/')
    expect([headers.get('cache-control'), headers.get('vary')]).toEqual([
      'private, max-age=0, must-revalidate',
      'Accept, Cookie',
    ])
  })

  test('neither the query nor a page’s own names can make a member', async () => {
    const loop = block('each', { items: ['DE'], as: 'country', children: [only(['dach', 'pros'])] })
    const site = await start({ context: { plan: { from: 'query:plan' } }, blocks: [loop] })
    expect(await site.main('/?plan=pro&country=DE&audience:dach=true')).toBe('')
  })

  test('one counts in a partial, in a case of a switch and in a fragment', async () => {
    const site = await start(text('x'))
    const cases = [{ when: { $audience: 'pros' }, children: [{ ...text('Case'), id: 'case' }] }]
    await site.put('/partials/note', [only('pros', 'Partial'), block('switch', { cases })])
    await site.put('/pages/a', block('partial', { name: 'note', with: { plan: 'pro' } }))
    const member = { headers: { cookie: 'plan=pro' } }
    expect([await site.main('/a', member), await site.main('/a')]).toEqual(['<p>Partial</p><p>Case</p>', ''])
    const fragment = await site.fetch('/a?_format=fragment&_block=case', member)
    expect([fragment.headers.get('vary'), await fragment.text()]).toEqual([
      'Accept, Cookie',
      expect.stringContaining('Case'),
    ])
    await expect(
      site.put('/pages/b', block('switch', { cases: [{ ...cases[0], when: { $audience: 'no' } }] })),
    ).rejects.toThrow('audience')
  })

  test('one that reads the language follows the path of a translated page', async () => {
    const site = startIsolate()
    await site.put('/datasets/texts', [{ text: 'In', language: 'de', translation: 'Drin' }])
    const audiences = { german: { language: 'de' } }
    await site.put('/settings/site', { languages: ['en', 'de'], languagePaths: true, translations: 'texts', audiences })
    await site.put('/pages/a', only('german'))
    const german = { headers: { 'accept-language': 'de' } }
    expect([await site.main('/de/a'), await site.main('/a', german)]).toEqual(['<p>Drin</p>', ''])
  })

  test('one in a binding’s condition is refused', async () => {
    const site = await start(text('x'))
    await site.put('/datasets/teas', [{ sku: 'a' }])
    const data = { teas: { dataset: 'teas', where: { $audience: 'none' } } }
    await expect(site.put('/pages/a', { data, blocks: [text('{{ teas }}')] })).rejects.toThrow('audience')
  })

  test('one that reads the clock ends the page’s time in a cache', async () => {
    const site = await start({ cache: { maxAge: 10 ** 12 }, blocks: [only('early')] })
    const [maxAge] = /\d+/.exec((await site.fetch('/')).headers.get('cache-control'))
    expect(Date.now() + maxAge * 1000).toBeCloseTo(Date.parse('2999-01-01'), -4)
  })

  test('names that lead nowhere are refused, and so is taking away one that is in use', async () => {
    const site = await start(text('x'))
    await expect(site.put('/pages/a', only('dahc'))).rejects.toThrow(/audience.*dahc.*dach/)
    await expect(site.put('/settings/site', { audiences: { a: { coupon: 1 } } })).rejects.toThrow('neither built in')
    await expect(site.put('/settings/site', { audiences: { a: { $audience: 'a' } } })).rejects.toThrow(
      'another audience',
    )
    await site.put('/partials/note', only('pros'))
    await site.put('/pages/late', block('partial', { name: 'note' }))
    await expect(site.put('/settings/site', { context: settings.context })).rejects.toThrow('pages.late')
    await expect(site.put('/partials/note', only('none'))).rejects.toThrow('pages.late')
  })

  test('a preview can stand in for membership, or for what decides it', async () => {
    const site = await start(text('x'))
    for (const vars of [{ 'audience:dach': true }, { country: 'DE' }]) {
      const { blocks, explain } = await (
        await site.api('POST', '/render', { page: only('dach'), vars, explain: true })
      ).json()
      expect([blocks.length, explain.variables.map(({ name }) => name)]).toEqual([1, ['audience:dach', 'country']])
    }
  })
})

describe('memory', () => {
  const campaign = { from: 'query:utm', oneOf: ['a', 'b'], default: 'none', remember: 3600 }
  async function browser(context, content, options = {}) {
    const site = startIsolate(options)
    await site.put('/settings/site', { context })
    await site.put('/pages/index', { cache: { maxAge: 60 }, blocks: [text('Landing')] })
    await site.put('/pages/offer', text(content))
    const state = { cookie: '' }
    const visit = async (path, headers = {}) => {
      const response = await site.fetch(path, { headers: { cookie: state.cookie, ...headers } })
      const [set] = response.headers.getSetCookie()
      state.cookie = set?.split(';')[0] ?? state.cookie
      return {
        set,
        control: response.headers.get('cache-control'),
        shown: /<p>(.*)<\/p>/.exec(await response.text())?.[1],
      }
    }
    return { site, state, visit }
  }

  test('the last valid value is kept for its time, from a page that does not read it', async () => {
    const { visit } = await browser({ campaign }, '{{ campaign }}')
    expect(await visit('/')).toMatchObject({ set: undefined, control: expect.stringContaining('public') })
    expect((await visit('/?utm=a')).set).toMatch(
      /^edgeblocks_memory=.*; Max-Age=3600; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    )
    expect(await visit('/?utm=a')).toMatchObject({ set: undefined, control: 'private, no-store' })
    expect(await visit('/offer?utm=invalid')).toMatchObject({
      shown: 'a',
      set: undefined,
      control: expect.stringContaining('private'),
    })
    expect((await visit('/offer?utm=b')).shown).toBe('b')
    expect((await visit('/offer')).shown).toBe('b')
    advanceClock(3602_000)
    expect((await visit('/offer')).shown).toBe('none')
  })

  test('a changed cookie is checked like any value', async () => {
    const { visit, state } = await browser({ campaign }, '{{ campaign }}')
    await visit('/?utm=a')
    const sound = state.cookie
    for (const forged of [
      sound.replace('%22a%22', '%22z%22'),
      sound.replace('%22a%22', '{}'),
      sound.slice(0, -3),
      'edgeblocks_memory=null',
    ]) {
      state.cookie = forged
      expect((await visit('/offer')).shown).toBe('none')
    }
  })

  test('a full cookie keeps the newest values', async () => {
    const free = (name) => ({ from: `query:${name}`, remember: 60, default: '' })
    const { visit, state } = await browser({ a: free('a'), b: free('b') }, '{{ a }}-{{ b }}')
    for (const name of 'ab') await visit(`/?${name}=${name.repeat(2000)}`)
    expect(state.cookie.length).toBeLessThan(4096)
    expect((await visit('/offer')).shown).toBe(`-${'b'.repeat(2000)}`)
  })

  test('without consent it is neither set nor read', async () => {
    const consent = (request) => request.headers.has('x-consent')
    const { visit } = await browser({ campaign }, '{{ campaign }}', { visitor: { consent } })
    expect((await visit('/?utm=a')).set).toBeUndefined()
    await visit('/?utm=a', { 'x-consent': '1' })
    expect([(await visit('/offer')).shown, (await visit('/offer', { 'x-consent': '1' })).shown]).toEqual(['none', 'a'])
  })

  test('a claim cannot be remembered', async () => {
    await expect(browser({ tier: { from: 'jwt:tier', remember: 1 } })).rejects.toThrow('cannot be remembered')
  })

  test('a visitor is returning from 30 minutes after their first view, and came from the host that sent them', async () => {
    const context = { back: { from: 'visit:returning' }, via: { from: 'visit:referrer', remember: 9999, default: '-' } }
    const { visit } = await browser(context, '{{ back }} {{ via }}')
    await visit('/', { referer: 'https://News.example/a?b' })
    advanceClock(29 * 60_000)
    expect(await visit('/offer', { referer: 'https://shop.test/' })).toMatchObject({
      shown: 'false news.example',
      set: undefined,
    })
    advanceClock(61_000)
    expect((await visit('/offer')).shown).toBe('true news.example')
  })
})
