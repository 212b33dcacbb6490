import { once } from 'node:events'
import { createServer } from 'node:http'

/** A site on loopback, for the Worker to stand in front of. */
export async function startOrigin(answer) {
  const server = createServer({ keepAliveTimeout: 60_000 }, answer).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    server,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  }
}
