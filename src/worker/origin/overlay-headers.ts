import { widenPolicies } from '../../render/document/widen-policies.ts'
import type { ShownRegion } from '../../render/overlay/region-markup.ts'
import type { PageRender } from '../../render/page-render.ts'
import { cacheControlOf, NOT_BUFFERED } from '../pages/respond.ts'
import type { Visit } from '../pages/visit.ts'
import { cacheRulesOf, setCaching, stricterOf, varyNames } from './http-caching.ts'
import type { OriginPage } from './origin-page.ts'

// They describe the origin's bytes, not ours.
const OUTDATED_FIELDS =
  'content-length content-encoding etag last-modified accept-ranges content-digest repr-digest content-md5'.split(' ')
const POLICY_FIELDS = ['content-security-policy', 'content-security-policy-report-only']

type Sources = Record<string, string[]>

// Each call on a `Headers` is slow, so the views of a kept page share theirs until the origin's change.
const lastMade = new WeakMap<Headers, { ours: string; sources: Sources; headers: Headers }>()

/** The headers of the origin's page with its regions. Unless the render has slots, other views may share them. */
export function overlayHeaders(
  page: OriginPage,
  render: PageRender,
  regions: ShownRegion[],
  visit: Visit,
  sources: Sources,
): Headers {
  const make = (headers: Headers): Headers => changeHeaders(headers, render, regions, visit, sources)
  if (!('cut' in page) || page.headers !== page.cut.headers) return make(page.headers)
  const isOwn = render.slots.length > 0 || visit.newCookies || visit.header('authorization') !== null
  if (isOwn) return make(new Headers(page.headers))
  const ours = `${cacheControlOf(render, visit)}; ${render.plan.caching.vary}`
  const last = lastMade.get(page.headers)
  if (last?.ours === ours && last.sources === sources) return last.headers
  const headers = make(new Headers(page.headers))
  lastMade.set(page.headers, { ours, sources, headers })
  return headers
}

function changeHeaders(
  headers: Headers,
  render: PageRender,
  regions: ShownRegion[],
  visit: Visit,
  sources: Sources,
): Headers {
  const rules = cacheRulesOf(headers)
  const isPersonal = headers.has('set-cookie') || (visit.header('authorization') !== null && !rules.allowsAuthorized)
  setCaching(
    headers,
    render.slots.length > 0 ? NOT_BUFFERED : stricterOf(rules, cacheControlOf(render, visit), isPersonal),
  )
  const vary = varyNames(headers.get('vary'), render.plan.caching.vary)
  if (vary.length > 0) headers.set('vary', vary.join(', '))
  for (const name of OUTDATED_FIELDS) headers.delete(name)
  for (const cookie of visit.newCookies ?? []) headers.append('set-cookie', cookie)
  for (const name of regions.some(({ holds }) => holds?.endsWith('blocks')) ? POLICY_FIELDS : []) {
    const policy = headers.get(name)
    if (policy) headers.set(name, widenPolicies(policy, sources))
  }
  return headers
}
