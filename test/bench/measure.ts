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

/** Requests a second over kept-alive connections. Raw sockets, because Node's HTTP clients are slower than workerd. */
export async function requestsPerSecond(url, pathFor, milliseconds = 250) {
  const { hostname, port } = new URL(url)
  const start = performance.now()
  let sent = 0
  const drive = () =>
    new Promise((done, fail) => {
      const socket = connect(Number(port), hostname).setNoDelay().on('error', fail)
      let missing = 0
      const send = () => {
        if (performance.now() - start > milliseconds) return done(socket.destroy())
        socket.write(`GET ${pathFor(sent++)} HTTP/1.1\r\nHost: bench.test\r\nAccept: text/html\r\n\r\n`)
      }
      socket.on('connect', send).on('data', (chunk) => {
        if (missing === 0) {
          const end = chunk.indexOf('\r\n\r\n') + 4
          const head = chunk.latin1Slice(0, end)
          const length = /content-length: (\d+)/i.exec(head)
          if (!head.startsWith('HTTP/1.1 200') || !length) return fail(new Error(head))
          missing = end + Number(length[1])
        }
        missing -= chunk.length
        if (missing === 0) send()
      })
    })
  await Promise.all(Array.from({ length: CONNECTIONS }, drive))
  return (sent / (performance.now() - start)) * 1000
}
