import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { LIMITS } from '../../src/core/limits/limits.ts'
import { startProvider } from './provider.ts'
import { admin, finished, productWorker, startWorkerd, TOKEN } from './workerd.ts'

const PIECE = 50_000

/** Answers `text N` with that many characters, and `comments N` with that many bytes that say nothing. */
async function answerAtLength(call) {
  const [kind, amount] = call.prompt.split(' ')
  let open = true
  call.closed.then(() => (open = false))
  for (let left = Number(amount); left > 0 && open; left -= PIECE) {
    const piece = 'x'.repeat(Math.min(left, PIECE))
    if (kind === 'text') call.send(piece)
    else call.write(`:${piece.slice(2)}\n`)
    await sleep(0)
  }
  if (kind !== 'text') call.send('done')
  call.finish()
}

/** A body longer than `most` is announced and not sent: its length must be enough to refuse it. */
function send(url, most, body, type = 'application/json') {
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': type, 'content-length': Buffer.byteLength(body) }
  return new Promise((done, fail) => {
    const sending = request(url, { method: 'PUT', headers, agent: false }, async (response) => {
      const answer = await text(response).catch(String)
      sending.destroy()
      done(response.statusCode < 300 ? undefined : `${response.statusCode} ${answer}`)
    })
    sending.on('error', fail)
    if (body.length > most) sending.flushHeaders()
    else sending.end(body)
  })
}

/** The real Worker, for the cases of the limits. Each method of a `fresh()` site gives a refusal, or nothing. */
export async function startLimitSite(script) {
  const provider = await startProvider(answerAtLength)
  const logged = []
  const workerd = await startWorkerd([productWorker('site', script, provider.settings)], {
    handleStructuredLogs: ({ message }) => logged.push(message),
  })
  const url = workerd.urls.site
  await admin(url, 'PUT', '/datasets/one', [{ q: 'q' }])
  let sites = 0
  let files = 0
  const putFile = (number, body) => send(`${url}/_api/files/${number}`, LIMITS.fileBytes.max, body)

  function fresh() {
    const name = `case${++sites}`
    const put = (kind, body, type, suffix = '') =>
      send(
        kind.startsWith('/') ? `${url}/_api${kind}` : `${url}/_api/${kind}/${name}${suffix}`,
        LIMITS[kind === 'datasets' ? 'datasetBytes' : 'documentBytes'].max,
        body,
        type,
      )
    return {
      name,
      put,
      // The cases share one site, so they share their files too.
      putFile: (body) => putFile(0, body),
      async fillWithFiles(count) {
        for (; files < count; files++) {
          const refusal = await putFile(files, '')
          if (refusal) return refusal
        }
      },
      async view(query, path = `/${name}`) {
        logged.length = 0
        const response = await fetch(url + path + query)
        const body = await response.text()
        if (!response.ok) return `${response.status} ${body}`
        // A block past a limit is left out of a page that is still served, and only the log names the limit.
        await sleep(50)
        return logged.join('\n') || undefined
      },
      async run(files, more) {
        const refusal = await put('flows', JSON.stringify({ files }))
        if (refusal) return refusal
        const started = admin(url, 'POST', '/runs', { flow: name, input: 'one', output: name, ...more })
        return started.then(async ({ id }) => (await finished(url, id, 20)).error ?? undefined, String)
      },
    }
  }

  async function stop() {
    provider.stop()
    await workerd.miniflare.dispose()
  }
  return { fresh, stop }
}
