import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 16

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

export async function timed(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** Samples every contender in turn, round after round, so that drift hits them alike. Gives the medians. */
export async function interleaved(rounds, samplers, warmUps = 1) {
  const samples = Object.fromEntries(Object.keys(samplers).map((name) => [name, []]))
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, sample] of Object.entries(samplers)) {
      const value = await sample(round)
      if (round >= 0) samples[name].push(value)
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]))
}

/**
 * Requests a second over kept-alive connections. It must cost less than the fastest contender, or workerd would wait
 * for it. So it uses raw sockets that read into one buffer, without Node's streams.
 */
export async function requestsPerSecond(url, pathFor, milliseconds = 250) {
  const { hostname: host, port } = new URL(url)
  const buffer = Buffer.alloc(64 * 1024)
  let start
  let sent = 0
  const open = async () => {
    const { promise: done, resolve, reject } = Promise.withResolvers()
    let missing = 0
    const send = () => {
      if (performance.now() - start > milliseconds) return resolve()
      socket.write(`GET ${pathFor(sent++)} HTTP/1.1\r\nHost: bench.test\r\nAccept: text/html\r\n\r\n`, 'latin1')
    }
    const callback = (size) => {
      if (missing === 0) {
        const end = buffer.indexOf('\r\n\r\n') + 4
        const head = buffer.latin1Slice(0, end)
        const length = /content-length: (\d+)/i.exec(head)
        if (!head.startsWith('HTTP/1.1 200') || !length) return reject(new Error(head))
        missing = end + Number(length[1])
      }
      missing -= size
      if (missing === 0) send()
    }
    const socket = connect({ host, port: Number(port), noDelay: true, onread: { buffer, callback } })
    await once(socket, 'connect')
    return { socket: socket.on('error', reject), send, done }
  }
  const connections = await Promise.all(Array.from({ length: CONNECTIONS }, open))
  start = performance.now()
  for (const { send } of connections) send()
  await Promise.all(connections.map(({ done }) => done))
  const rate = (sent / (performance.now() - start)) * 1000
  for (const { socket } of connections) socket.destroy()
  return rate
}
