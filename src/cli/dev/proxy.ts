import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse, request as send } from 'node:http'
import { connect } from 'node:net'
import { type Duplex, pipeline } from 'node:stream'
import { messageOf } from '../../core/faults/errors.ts'
import { KIB } from '../../core/limits/limits.ts'
import { SIMULATED_HEADER } from '../../core/text/simulated.ts'
import { numberAt } from '../../core/values/values.ts'
import { UserError } from '../output.ts'
import { answerChallenge } from './dev-access.ts'
import { injected, injectionFor, isNavigation, type LiveReload } from './live-reload.ts'
import { HOST } from './local-worker.ts'
import type { Ticker } from './ticker.ts'

// As much as Cloudflare allows, where Node would stop at 16 KiB.
const maxHeaderSize = 128 * KIB

/**
 * Listens on the port of `dev`, and passes requests on to the Worker. Live reload is added here, so that the Worker is
 * the very one that is deployed. Requests wait until `forwardTo` is called.
 * @param token The made-up one, with which it proves to other commands that it is `dev`.
 */
export async function startProxy(
  port: number,
  reload: LiveReload,
  ticker: Ticker,
  token: string,
): Promise<{ url: string; forwardTo(url: string): void }> {
  const worker = Promise.withResolvers<URL>()
  const server = createServer({ maxHeaderSize }, async (request, response) => {
    if (reload.subscribe(request, response) || answerChallenge(request, response, token)) return
    if (request.headers[SIMULATED_HEADER]) ticker.hold()
    forward(request, response, await worker.promise, reload.version)
  })
  server.on('upgrade', async (request, socket, head) => tunnel(request, socket, head, await worker.promise))
  await once(server.listen(port, HOST), 'listening').catch(() => {
    throw new UserError(`Port ${port} is not free. Choose another with --port`)
  })
  // The Worker keeps the process alive, so one that fails to start ends it.
  server.unref()
  return {
    url: `http://${HOST}:${numberAt(server.address(), 'port')}`,
    forwardTo: (url) => worker.resolve(new URL(url)),
  }
}

function forward(request: IncomingMessage, response: ServerResponse, worker: URL, version: string): void {
  const { method, url: path } = request
  const navigates = isNavigation(request)
  const headers = navigates ? { ...request.headers, 'accept-encoding': 'identity' } : request.headers
  const upstream = send(worker.origin, { method, path, headers, maxHeaderSize, agent: false }, (answer) => {
    const injection = navigates ? injectionFor(answer, version) : undefined
    const { connection, ...passed } = injection?.headers ?? answer.headers
    response.writeHead(answer.statusCode ?? 502, passed).flushHeaders()
    // On an error it closes the response, which is all that can be done by then.
    pipeline(injection ? injected(answer, injection) : answer, response, () => undefined)
  })
  upstream.on('error', (error) => {
    if (!response.headersSent) response.writeHead(502).end(`The Worker did not answer: ${messageOf(error)}\n`)
  })
  // The Worker must see a visitor leave, so that it stops their model calls.
  response.on('close', () => upstream.destroy())
  request.pipe(upstream)
}

/** For a WebSocket that the origin or the project's own code serves. */
function tunnel({ method, url, rawHeaders }: IncomingMessage, socket: Duplex, head: Buffer, worker: URL): void {
  const upstream = connect(Number(worker.port), worker.hostname)
  const fields = rawHeaders.map((text, index) => (index % 2 ? `${text}\r\n` : `${text}: `)).join('')
  upstream.write(`${method} ${url} HTTP/1.1\r\n${fields}\r\n`, 'latin1')
  upstream.write(head)
  pipeline(socket, upstream, socket, () => undefined)
}
