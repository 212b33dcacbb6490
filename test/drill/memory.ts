import { Agent, get } from 'node:http'
import { admin, bundle, heapUsed, productWorker, startWorkerd } from '../support/workerd.ts'

const REQUESTS = 100_000
const CONNECTIONS = 16
// A string cut from a URL can keep the whole URL alive, which only a long one shows.
const PADDING = `pad=${'x'.repeat(8000)}`

const text = (content) => ({ type: 'text', properties: { content } })
const PAGES = {
  404: text('Nothing at {{ path }}'),
  hello: {
    route: '/hello/:id',
    context: { plan: { from: 'header:x-plan' }, theme: { from: 'cookie:theme' } },
    blocks: [text('{{ id }} {{ name }} {{ plan }} {{ theme }} {{ visitor }} {{ language }} {{ n | number }}')],
  },
  search: {
    data: { rows: { dataset: 'teas', where: { name: '{{ name }}' } } },
    blocks: [{ type: 'each', properties: { items: '{{ rows }}', children: [text('{{ item.name }}')] } }],
  },
}

/** Every value in the request is one that no other request has. */
function requestNumbered(n) {
  const headers = { 'x-plan': `plan${n}`, cookie: `theme=t${n}`, 'accept-language': `en-x-n${n}` }
  const name = `name=${String(n).padStart(100, 'n')}`
  if (n % 10 === 0) return { path: `/no-such-page-as-number-${n}?${PADDING}`, headers, status: 404 }
  return { path: n % 10 < 5 ? `/search?${name}` : `/hello/${n}?${name}&n=${n}`, headers, status: 200 }
}

/** The first half of the requests fills every cache to its bound, so the second half must add nothing. */
export default async function memory(report) {
  await using workerd = await startWorkerd([productWorker('site', await bundle('test/support/product.ts'))], {
    inspectorPort: 0,
  })
  const { urls, miniflare } = workerd
  await admin(urls.site, 'PUT', '/datasets/teas', [{ name: 'Sencha' }])
  for (const [name, page] of Object.entries(PAGES)) await admin(urls.site, 'PUT', `/pages/${name}`, page)

  // Node's fetch is slower than workerd.
  const agent = new Agent({ keepAlive: true })
  const statusOf = ({ path, headers }) =>
    new Promise((done, fail) => {
      get(urls.site + path, { agent, headers }, (response) =>
        response.resume().on('end', () => done(response.statusCode)),
      ).on('error', fail)
    })
  const wrong = []
  let sent = 0
  const megabytesAfter = async (total) => {
    const drive = async () => {
      while (sent < total) {
        const request = requestNumbered(sent++)
        const status = await statusOf(request)
        if (status !== request.status) wrong.push(`${status} for ${request.path}`)
      }
    }
    await Promise.all(Array.from({ length: CONNECTIONS }, drive))
    return (await heapUsed(miniflare, 'site')) / 1e6
  }
  const [start, half, end] = [
    await megabytesAfter(100),
    await megabytesAfter(REQUESTS / 2),
    await megabytesAfter(REQUESTS),
  ]
  agent.destroy()

  report.none('distinct values and unknown paths are answered', wrong, sent)
  report.note(
    `MB on the heap: ${start.toFixed(1)} at the start, ${half.toFixed(1)} half-way, ${end.toFixed(1)} at the end`,
  )
  report.check('the heap is flat over the second half', end - half < 1, `${(end - half).toFixed(2)} MB more (under 1)`)
  report.check(
    'what visitors can add to the heap is small',
    end - start < 12,
    `${(end - start).toFixed(1)} MB (under 12)`,
  )
}
