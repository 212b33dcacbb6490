import { SECOND } from '../../core/async/time.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import type { ShownRegion } from '../../render/overlay/region-markup.ts'
import type { CutPage, OriginPages } from '../../store/isolate/origin-pages.ts'
import type { Visit } from '../pages/visit.ts'
import { cutPage } from './cut-page.ts'
import { cacheRulesOf, varyNames } from './http-caching.ts'
import { fetchOrigin, isHtml } from './origin.ts'
import { shapeOfRegions } from './rewrite.ts'

/** The origin's HTML for a request: as it streams in, or as it was cut before. */
export type OriginPage = { headers: Headers } & ({ body: ReadableStream<Uint8Array> | null } | { cut: CutPage })

const DECODED_ENCODINGS = ['gzip', 'br']
// A page whose validator changes with every request would otherwise be cut each time, and never used.
const RECUT_GAP = 10 * SECOND
// These describe the 304 itself.
const NOT_UPDATED = ['content-length', 'content-encoding', 'content-type', 'transfer-encoding']

const log = createLogger('overlay')

/**
 * Gets the origin's page for these regions. An answer that may be shared is cut and kept, and from then on only checked
 * as its headers ask. An answer that is not a 200 with HTML is given as it came.
 */
export async function loadOriginPage(
  visit: Visit,
  regions: ShownRegion[],
  pages: OriginPages,
): Promise<OriginPage | Response> {
  const { request, env, time } = visit
  const { url } = request
  const shape = shapeOfRegions(regions)
  const mayKeep = regions.length > 0 && visit.method === 'GET' && !visit.header('range')
  const found = mayKeep ? pages.find(url, shape, (name) => visit.header(name)) : undefined
  const stored = found && new Headers(found.headers)
  const rules = stored && cacheRulesOf(stored)
  const kept = stored && rules && (!visit.header('authorization') || rules.allowsAuthorized) ? found : undefined
  if (kept && stored && rules) {
    const age = Math.floor((time - kept.bornAt) / SECOND)
    if (age < rules.sharedMaxAge && !/no-cache|max-age=0/i.test(visit.header('cache-control') ?? '')) {
      kept.wasUsed = true
      stored.set('age', String(age))
      return { headers: stored, cut: kept }
    }
  }

  const response = await fetchOrigin(request, env, (headers) => askForPage(headers, kept && stored))
  if (kept && stored && response.status === 304) {
    stored.delete('age')
    for (const [name, value] of response.headers)
      if (name !== 'set-cookie' && !NOT_UPDATED.includes(name)) stored.set(name, value)
    const cookies = response.headers.getSetCookie()
    kept.wasUsed = true
    // What came with a cookie is this visitor's, and renews nothing for the others.
    if (cookies.length === 0) {
      if (mayShare(visit, stored)) Object.assign(kept, freshness(visit, stored))
      else pages.replace(url, kept, undefined)
    }
    for (const cookie of cookies) stored.append('set-cookie', cookie)
    return { headers: stored, cut: kept }
  }
  if (!isReadablePage(response)) return response

  const headers = new Headers(response.headers)
  if (!mayKeep || !response.body || !mayShare(visit, headers)) return { headers, body: response.body }
  if (found && !found.wasUsed && time - found.cutAt < RECUT_GAP) {
    found.bornAt = 0
    return { headers, body: response.body }
  }
  const [body, copy] = response.body.tee()
  const facts = { ...freshness(visit, headers), shape, cutAt: time, wasUsed: false }
  visit.waitUntil(
    cutPage(copy, regions).then(
      (cut) => pages.replace(url, found, cut && { ...cut, ...facts }),
      (error: unknown) => log.warn('The origin’s page broke off, and is not kept', { error: messageOf(error) }),
    ),
  )
  return { headers, body }
}

/** Whether it is a whole HTML page, in an encoding and a charset that the rewriter can read. */
export function isReadablePage(response: Response): boolean {
  const { status, headers } = response
  if (status !== 200 || !isHtml(response)) return false
  const isDecoded = [...DECODED_ENCODINGS, 'identity'].includes(headers.get('content-encoding') ?? 'identity')
  if (isDecoded && !/charset\s*=\s*"?(utf-?16|iso-2022)/i.test(headers.get('content-type') ?? '')) return true
  log.warn('The origin’s page is passed on unchanged, because its encoding or charset cannot be read')
  return false
}

/** The visitor's validators are for content that the origin has not seen, unless a browser asks for something else than a page. */
function askForPage(headers: Headers, kept: Headers | undefined): void {
  const accepted = (headers.get('accept-encoding') ?? '').replace(/[\w-]+\s*;\s*q=0(\.0*)?(?![.\d])/g, '')
  headers.set('accept-encoding', DECODED_ENCODINGS.filter((name) => accepted.includes(name)).join(', ') || 'identity')
  const wantsPage = headers.get('accept')?.includes('text/html')
  if (wantsPage) headers.delete('range')
  if (!wantsPage && !kept && headers.get('sec-fetch-dest') === 'empty') return
  headers.delete('if-none-match')
  headers.delete('if-modified-since')
  const [etag, modified] = [kept?.get('etag'), kept?.get('last-modified')]
  if (etag) headers.set('if-none-match', etag)
  else if (modified) headers.set('if-modified-since', modified)
}

/** Whether the answer has a validator, and a shared cache may keep it. */
function mayShare(visit: Visit, headers: Headers): boolean {
  const rules = cacheRulesOf(headers)
  if (rules.noStore || rules.private || headers.has('set-cookie') || headers.get('vary')?.includes('*')) return false
  if (visit.header('cache-control')?.includes('no-store')) return false
  if (visit.header('authorization') && !rules.allowsAuthorized) return false
  // A date cannot tell one visitor's page from another's, so with a cookie the origin must have said more.
  const isMeantToShare = !visit.header('cookie') || rules.public || rules.sharedMaxAge > 0
  return headers.has('etag') || (headers.has('last-modified') && isMeantToShare)
}

function freshness(visit: Visit, headers: Headers): Pick<CutPage, 'headers' | 'varied' | 'bornAt'> {
  // The parts are decoded, so they serve any Accept-Encoding.
  const names = varyNames(headers.get('vary')).filter((name) => name.toLowerCase() !== 'accept-encoding')
  return {
    headers: [...headers],
    varied: names.map((name) => [name, visit.header(name)]),
    bornAt: visit.time - (Number(headers.get('age')) || 0) * SECOND,
  }
}
