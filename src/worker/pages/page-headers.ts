/** What the headers of a page's response say. */
export interface PageFields {
  type: string
  cacheControl: string
  vary: string
  /** The Content-Security-Policy. */
  policy: string
  loadTime: number
  renderTime: number
  cookies: string[] | undefined
}

let last: { fields: PageFields; model: Response; headers: Headers; etag: string } | undefined

export function pageHeaders(fields: PageFields): Headers {
  const headers = new Headers({ 'x-content-type-options': 'nosniff' })
  update(headers, fields, undefined)
  return headers
}

/**
 * An empty response with these headers, to pass to `new Response` at once, which copies them. workerd converts and checks
 * every field that is set, while most responses differ from the one before in their ETag alone.
 */
export function modelResponse(fields: PageFields, etag: string): Response {
  const before = last
  // A value that Headers refuses must not leave them half changed for the next response.
  last = undefined
  const model = before?.model ?? new Response(null, { headers: pageHeaders(fields) })
  const { headers } = before ?? model
  if (before) update(headers, fields, before.fields)
  if (etag !== before?.etag) headers.set('etag', etag)
  last = { fields, model, headers, etag }
  return model
}

function update(headers: Headers, next: PageFields, old: PageFields | undefined): void {
  if (old?.cookies) headers.delete('set-cookie')
  if (next.type !== old?.type) headers.set('content-type', next.type)
  if (next.cacheControl !== old?.cacheControl) headers.set('cache-control', next.cacheControl)
  if (next.vary !== old?.vary) headers.set('vary', next.vary)
  if (next.policy !== old?.policy) headers.set('content-security-policy', next.policy)
  if (next.loadTime !== old?.loadTime || next.renderTime !== old.renderTime)
    headers.set('server-timing', `load;dur=${next.loadTime}, render;dur=${next.renderTime}`)
  if (next.cookies) for (const cookie of next.cookies) headers.append('set-cookie', cookie)
}
