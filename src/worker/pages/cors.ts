import { varyNames } from '../origin/http-caching.ts'
import type { Visit } from './visit.ts'

/** Lets the pages of the listed origins read a response, also one to a request with the visitor's cookies. */
export function withCors(response: Response, visit: Visit, allowed: string[]): Response {
  const shared = new Response(response.body, response)
  const { headers } = shared
  headers.set('vary', varyNames(headers.get('vary'), 'Origin').join(', '))
  const origin = visit.header('origin') ?? ''
  if (allowed.includes(origin)) {
    headers.set('access-control-allow-origin', origin)
    headers.set('access-control-allow-credentials', 'true')
  }
  return shared
}

/** The answer to a browser that asks whether a listed origin may send its own headers, such as a token. */
export function preflight(visit: Visit, allowed: string[] = []): Response | undefined {
  if (visit.method !== 'OPTIONS' || !allowed.includes(visit.header('origin') ?? '')) return undefined
  const headers = {
    'access-control-allow-methods': 'GET, HEAD',
    'access-control-allow-headers': visit.header('access-control-request-headers') ?? '',
    'access-control-max-age': '600',
  }
  return withCors(new Response(null, { status: 204, headers }), visit, allowed)
}
