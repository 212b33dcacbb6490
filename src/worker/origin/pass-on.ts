import type { Remembered } from '../../render/context/remembered.ts'
import { NO_STORE } from '../../render/plan/caching.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { remember } from '../pages/remember.ts'
import type { Visit } from '../pages/visit.ts'
import { setCaching } from './http-caching.ts'
import { fetchOrigin, isHtml } from './origin.ts'

/** Gives a request to the origin. Its answer comes back untouched, unless it is a page with a value to remember. */
export function passOn(visit: Visit, site: SiteCache, remembered?: Remembered): Promise<Response> {
  const { request, env, method } = visit
  if (!visit.isRead) site.originPages.delete(request.url)
  const answer = fetchOrigin(request, env)
  if (!remembered || method !== 'GET') return answer
  return answer.then((response) => {
    const isRedirect = response.status >= 300 && response.status < 400 && visit.header('accept')?.includes('text/html')
    // A redirect may drop the query, and the 304 of a page does not say that it is one.
    if (!isHtml(response) && !isRedirect) return response
    remember(remembered, visit)
    return visit.forbidsCaching ? uncached(response, visit) : response
  })
}

/** The origin's answer with our new cookies, for no cache to keep. */
export function uncached(response: Response, { newCookies = [] }: Visit): Response {
  const changed = new Response(response.body, response)
  setCaching(changed.headers, NO_STORE)
  for (const cookie of newCookies) changed.headers.append('set-cookie', cookie)
  return changed
}
