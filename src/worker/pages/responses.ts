import { NO_STORE } from '../../render/plan/caching.ts'

const HTML = 'text/html; charset=utf-8'

export const CONTENT_TYPES = { html: HTML, fragment: HTML, json: 'application/json', events: 'text/event-stream' }

/** An answer that is no page. Plain text, so that nothing in it can be taken for markup. */
export function plainResponse(status: number, message: string, headers: Record<string, string> = {}): Response {
  return new Response(`${message}\n`, {
    status,
    headers: {
      'content-type': 'text/plain; charset=utf-8',
      'cache-control': NO_STORE,
      'x-content-type-options': 'nosniff',
      ...headers,
    },
  })
}

/** The weak comparison of RFC 9110 §13.1.2. */
export function isFresh(ifNoneMatch: string | null, weakTag: string): boolean {
  return ifNoneMatch !== null && (ifNoneMatch.trim() === '*' || ifNoneMatch.includes(weakTag.slice('W/'.length)))
}

export function methodNotAllowed(allow = 'GET, HEAD'): Response {
  return plainResponse(405, 'Method not allowed', { allow })
}
