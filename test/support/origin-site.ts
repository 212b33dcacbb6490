import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { afterAll } from 'vitest'

const servers = []

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections()
})

/**
 * A site on loopback, with the requests that it got. Each of `routes` is a page's HTML, or a function of the request
 * that gives `{ status, headers, body }`.
 */
export async function startOrigin(routes) {
  const requests = []
  const server = createServer(async (incoming, response) => {
    const request = { method: incoming.method, url: incoming.url, headers: incoming.headers }
    requests.push(Object.assign(request, { body: await buffer(incoming) }))
    const route = routes[request.url.replace(/\?.*/, '')] ?? (() => ({ status: 404, body: 'Not at the origin' }))
    const { status = 200, headers, body = '' } = typeof route === 'function' ? route(request) : { body: route }
    const usual = { 'content-type': 'text/html; charset=utf-8', 'content-length': Buffer.byteLength(body) }
    response.writeHead(status, { ...usual, ...headers }).end(body)
  })
  servers.push(server)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { url: `http://127.0.0.1:${server.address().port}`, requests, routes, server }
}

export const overlay = (blocks, more = {}) => ({ overlay: true, blocks: [blocks].flat(), ...more })

export const region = (select, children, more = {}) => ({
  type: 'region',
  properties: { select, children: [children].flat(), ...more },
})
