// What releases from 0.2.0 on store besides: settings, files, experiments, tokens, drafts, and what they hand out.
import { expect } from 'vitest'
import { admin, get, TOKEN } from '../support/workerd.ts'

const text = (content) => ({ type: 'text', properties: { content } })
const AT = '2150-01-01T00:00:00.000Z'
const bearer = (token) => ({ authorization: `Bearer ${token}` })

/** Stores a little of each. Returns what browsers and people now hold, which must go on working too. */
export async function storeFeatures(url) {
  const api = (method, path, body = undefined) => admin(url, method, path, body)
  const put = (path, body, headers = {}) =>
    get(`${url}/_api${path}`, { method: 'PUT', body, headers: { ...bearer(TOKEN), ...headers } })
  await api('PUT', '/settings/site', {
    context: { campaign: { from: 'query:utm', remember: 3600 } },
    audiences: { spring: { campaign: 'spring' } },
    redirects: [{ from: '/moved', to: '/test' }],
  })
  await put('/files/note.txt', 'A file')
  await put('/uploads/later.pdf', 'An upload')
  await put('/datasets/typed', 'sku,vegan,note\n90.750,False,NA\n91.125,True,x\n', { 'content-type': 'text/csv' })
  const data = { row: { dataset: 'typed', where: { sku: '{{ sku }}' }, one: true } }
  await api('PUT', '/pages/typed', { route: '/typed/:sku', data, blocks: [text('Vegan: {{ row.vegan }}')] })
  const rows = ['one', 'two', 'three'].map((id) => ({ id }))
  await api('PUT', '/datasets/arms', rows.slice(0, 2))
  const variants = { items: '{{ arms }}', name: '{{ item.id }}', children: [text('Arm {{ item.id }}')] }
  await api('PUT', '/pages/test', {
    data: { arms: { dataset: 'arms' } },
    blocks: [
      { type: 'experiment', properties: { key: 'k', goal: 'buy', optimise: true, variants } },
      { ...text('In spring'), when: { $audience: 'spring' } },
    ],
  })
  await put('/datasets/arms', JSON.stringify(rows), { 'edgeblocks-origin': 'run' })
  const view = await fetch(`${url}/test?utm=spring`)
  const cookie = view.headers
    .getSetCookie()
    .map((set) => set.split(';')[0])
    .join('; ')
  const [arm] = /Arm \w+/.exec(await view.text())
  for (let n = 0; n < 119; n++) await get(`${url}/test`, { headers: { cookie: `edgeblocks_visitor=v${n}` } })
  const { token } = await api('POST', '/tokens', { name: 'ada', role: 'publisher' })
  await put(
    '/pages/next/draft',
    JSON.stringify([text('Drafted'), { type: 'link', properties: { label: 'Read', href: '/later.pdf' } }]),
    bearer(token),
  )
  await api('POST', '/pages/next/draft/publish', { at: AT })
  const link = new URL((await api('POST', '/pages/next/draft/link', {})).url).pathname
  return { cookie, arm, token, link }
}

export async function expectFeatures(url, { cookie, arm, token, link }, tick) {
  const api = (method, path, body = undefined) => admin(url, method, path, body)
  expect(await get(`${url}/moved`, { headers: { cookie } })).toContain(`${arm}</p><p>In spring`)
  await get(`${url}/_goal/buy`, { method: 'POST', headers: { cookie } })
  const total = async (key) =>
    (await api('GET', '/experiments/k')).variants.reduce((sum, variant) => sum + variant[key], 0)
  await expect.poll(() => total('conversions')).toBe(1)
  const { waiting, variants } = await api('GET', '/experiments/k')
  expect([await total('visitors'), waiting.map(({ name }) => name)]).toEqual([120, ['three']])
  expect(variants[0].weight).not.toBe(0.5)
  expect(await get(`${url}/note.txt`)).toBe('A file')
  expect(await get(`${url}/typed/90.750`)).toContain('Vegan: false')
  expect(JSON.parse(await get(`${url}/_api/session`, { headers: bearer(token) }))).toEqual({
    name: 'ada',
    role: 'publisher',
  })
  expect(await get(url + link)).toContain('Drafted')
  await tick(new Date(AT))
  expect([await get(`${url}/later.pdf`), await api('GET', '/pages/next/revisions')]).toMatchObject([
    'An upload',
    { items: [{ author: 'admin' }] },
  ])
}
