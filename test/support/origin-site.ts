import { buffer } from 'node:stream/consumers'
import { afterAll } from 'vitest'
import { startOrigin } from './origin-server.ts'

const origins = []

afterAll(() => {
  for (const origin of origins) origin[Symbol.dispose]()
})

/**
 * A site on loopback, with the requests that it got. Each of `routes` is a page's HTML, or a function of the request
 * that gives `{ status, headers, body }`.
 */
export async function startOriginSite(routes) {
  const requests = []
  const origin = await startOrigin(async (incoming, response) => {
    const request = { method: incoming.method, url: incoming.url, headers: incoming.headers }
    requests.push(Object.assign(request, { body: await buffer(incoming) }))
    const route = routes[request.url.replace(/\?.*/, '')] ?? (() => ({ status: 404, body: 'Not at the origin' }))
    const { status = 200, headers, body = '' } = typeof route === 'function' ? route(request) : { body: route }
    const usual = { 'content-type': 'text/html; charset=utf-8', 'content-length': Buffer.byteLength(body) }
    response.writeHead(status, { ...usual, ...headers }).end(body)
  })
  origins.push(origin)
  return { ...origin, requests, routes }
}

export const overlay = (blocks, more = {}) => ({ overlay: true, blocks: [blocks].flat(), ...more })

export const region = (select, children, more = {}) => ({
  type: 'region',
  properties: { select, children: [children].flat(), ...more },
})
