import { createHmac, randomUUID } from 'node:crypto'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { dirname, resolve } from 'node:path'
import { SECOND } from '../../core/async/time.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { AdminClient } from '../admin-client.ts'
import { report } from '../output.ts'
import { HOST } from './local-worker.ts'

const CHALLENGE = 'edgeblocks-dev-challenge'
const PROOF = 'edgeblocks-dev-proof'

const tokenFile = (port: string): string => resolve('.wrangler', 'edgeblocks', `dev-${port}.token`)

/** With the port in it, so that a server on another port cannot have `dev` answer for it. */
const proofOf = (token: string, port: string, challenge: string): string =>
  createHmac('sha256', token).update(`${port} ${challenge}`).digest('hex')

export function isLoopback({ protocol, hostname }: URL): boolean {
  return protocol === 'http:' && [HOST, 'localhost', '[::1]'].includes(hostname)
}

/** Leaves the made-up token of `dev` for this user's other commands in this folder, until the process ends. */
export function shareToken(url: string, token: string): void {
  const file = tokenFile(new URL(url).port)
  try {
    mkdirSync(dirname(file), { recursive: true })
    // The mode only applies to a new file.
    rmSync(file, { force: true })
    writeFileSync(file, token, { mode: 0o600, flag: 'wx' })
    process.once('exit', () => rmSync(file, { force: true }))
  } catch (error) {
    report(`Other commands will not find this Worker by themselves: ${messageOf(error)}`)
  }
}

/** Answers the request if it asks `dev` to prove that it has the token. */
export function answerChallenge(
  { headers, socket }: IncomingMessage,
  response: ServerResponse,
  token: string,
): boolean {
  const challenge = headers[CHALLENGE]
  if (typeof challenge !== 'string') return false
  response.writeHead(204, { [PROOF]: proofOf(token, String(socket.localPort), challenge) }).end()
  return true
}

/**
 * A client for the `dev` that was started in this folder, if that is what listens at `url`. The file may have outlived
 * its process, so the server must prove that it has the token before it is sent any.
 */
export async function findDev(url: string): Promise<AdminClient | undefined> {
  const address = URL.parse(url)
  if (!address || !isLoopback(address)) return undefined
  const token = await readFile(tokenFile(address.port), 'utf8').catch(() => undefined)
  if (!token) return undefined
  // By number, since "localhost" may lead to another server from one request to the next.
  const own = `http://${HOST}:${address.port || 80}`
  const challenge = randomUUID()
  // No edgeblocks Worker passes this path on to an origin.
  const answer = await fetch(`${own}/_health`, {
    method: 'HEAD',
    headers: { [CHALLENGE]: challenge },
    redirect: 'manual',
    signal: AbortSignal.timeout(30 * SECOND),
  }).catch(() => undefined)
  const isProven = answer?.headers.get(PROOF) === proofOf(token, address.port || '80', challenge)
  return isProven ? new AdminClient(own, token) : undefined
}
