import { randomUUID } from 'node:crypto'
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http'
import { escapeText } from '../../core/html/escape.ts'
import { KIB } from '../../core/limits/limits.ts'
import { widenPolicies } from '../../render/document/widen-policies.ts'

const EVENTS_PATH = '/_dev/events'
const POLICY_FIELDS = ['content-security-policy', 'content-security-policy-report-only']
const META_POLICY = /<meta\s[^<>]*http-equiv\s*=\s*["']?content-security-policy/i

// A browser opens six connections to a host at most, so only a visible tab holds one.
const SCRIPT = `(version => {
  document.currentScript.remove()
  let events
  const listen = () => {
    events?.close()
    if (document.hidden) return
    events = new EventSource('${EVENTS_PATH}')
    events.onmessage = ({ data }) => data !== version && location.reload()
  }
  document.addEventListener('visibilitychange', listen)
  listen()
})`

/** What to change in a response, so that its tab reloads by itself. */
export interface Injection {
  headers: IncomingHttpHeaders
  /** Set if the body is plain text, which must be escaped and put after this. */
  opening?: string
  closing: string
}

/** Tells open tabs when the site has changed. */
export class LiveReload {
  /** Random, so that a tab also notices that `dev` was started again. */
  version = randomUUID()
  readonly #tabs = new Set<ServerResponse>()

  notify(): void {
    this.version = randomUUID()
    for (const tab of this.#tabs) tab.write(`data: ${this.version}\n\n`)
  }

  /** Answers the request if it is a tab's subscription. */
  subscribe({ url }: IncomingMessage, response: ServerResponse): boolean {
    if (url !== EVENTS_PATH) return false
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
    response.write(`retry: 500\ndata: ${this.version}\n\n`)
    this.#tabs.add(response)
    response.on('close', () => this.#tabs.delete(response))
    return true
  }
}

/** Whether a browser is loading a page of the site into a tab. The studio would lose its draft in a reload. */
export function isNavigation({ method, url, headers }: IncomingMessage): boolean {
  return method === 'GET' && headers['sec-fetch-dest'] === 'document' && !url?.startsWith('/_')
}

/** @param version The site's version when the request began. */
export function injectionFor({ statusCode = 200, headers }: IncomingMessage, version: string): Injection | undefined {
  const { etag, 'content-length': length, ...kept } = headers
  const type = headers['content-type'] ?? ''
  // A page that is about to be written has only the plain 404 until then.
  const isPlainError = statusCode >= 400 && type.startsWith('text/plain')
  const isPage =
    (isPlainError || type.startsWith('text/html')) && !headers['content-disposition']?.startsWith('attachment')
  const isSandboxed = /\bsandbox\b/.test(String(headers['content-security-policy']))
  const isEncoded = (headers['content-encoding'] ?? 'identity') !== 'identity' || /utf-?16/i.test(type)
  if (!isPage || isSandboxed || isEncoded) return undefined
  const nonce = randomUUID()
  const sources = { 'script-src-elem': [`'nonce-${nonce}'`], 'connect-src': ["'self'"] }
  for (const name of POLICY_FIELDS) if (kept[name]) kept[name] = widenPolicies(String(kept[name]), sources)
  return {
    headers: {
      ...kept,
      'cache-control': 'no-store',
      ...(isPlainError && { 'content-type': 'text/html; charset=utf-8' }),
    },
    opening: isPlainError ? '<!doctype html><pre>' : undefined,
    closing: `<script nonce="${nonce}">${SCRIPT}('${version}')</script>`,
  }
}

/** The body with the script. A page whose `meta` element has a policy goes without, since that would report the script. */
export async function* injected(
  answer: IncomingMessage,
  { opening, closing }: Injection,
): AsyncGenerator<string | Buffer> {
  let hasPolicy = false
  if (opening) {
    yield opening
    for await (const text of answer.setEncoding('utf8')) yield escapeText(text)
  } else {
    let recent = ''
    for await (const chunk of answer) {
      recent = recent.slice(-KIB) + chunk.toString('latin1')
      hasPolicy ||= META_POLICY.test(recent)
      yield chunk
    }
  }
  if (!hasPolicy) yield closing
}
