import { messageOf } from '../../core/errors.ts'
import { createLogger } from '../../core/log.ts'
import { after, attempt, type MaybePromise } from '../../core/maybe-async.ts'
import { toJson } from '../../core/placeholders/to-text.ts'
import { redact, secretsIn } from '../../core/redact.ts'
import { NOT_FOUND_ROUTE } from '../../render/page/route.ts'
import { cacheControl, NO_STORE } from '../../render/plan/caching.ts'
import { fingerprint } from '../../render/plan/fingerprint.ts'
import type { Plan } from '../../render/plan/plan.ts'
import { PageRender } from '../../render/render.ts'
import { BadRequestError } from '../../render/visitor.ts'
import type { FoundPage, SiteCache } from '../../store/read/site-cache.ts'
import { exposureReporter } from './exposures.ts'
import { chooseFormat } from './format.ts'
import { CONTENT_TYPES, isFresh, plainResponse } from './responses.ts'
import type { Visit } from './visit.ts'

const log = createLogger('page')

/** Answers a request for a page. A warm page with no slow block is answered without a single promise. */
export function servePage(visit: Visit, site: SiteCache): MaybePromise<Response> {
  return attempt(
    () => {
      const found = after(site.findPage(visit.path, visit), (page) => page ?? site.findNotFoundPage(visit))
      return after(found, (page) => (page ? prepare(page, visit) : plainResponse(404, 'Not found')))
    },
    (error) => refuse(error, visit),
  )
}

function prepare({ page: { plan, hasGaps }, params }: FoundPage, visit: Visit): MaybePromise<Response> {
  if (!plan) return plainResponse(500, 'This page cannot be shown')
  visit.params = params
  return after(plan.analysis.readsClaims ? visit.verifyToken() : undefined, () => respond(plan, hasGaps, visit))
}

function respond(plan: Plan, hasGaps: boolean, visit: Visit): MaybePromise<Response> {
  const { request, env, time } = visit
  const loaded = Date.now()
  const render = new PageRender(plan, visit, { env, request, expose: exposureReporter(visit, plan.page.route) })
  const format = chooseFormat(request.headers.get('accept'), visit.query('_FORMAT')?.[0])
  return after(format === 'html' ? render.html() : asJson(render), ({ body, hash }) => {
    const status = plan.page.route === NOT_FOUND_ROUTE ? 404 : 200
    const setCookie = visit.identity?.setCookie
    const mayBeKept = status === 200 && !hasGaps && render.failures.size === 0 && !setCookie
    const headers: Record<string, string> = {
      'content-type': CONTENT_TYPES[format],
      'cache-control': mayBeKept ? cacheControl(plan.caching, time) : NO_STORE,
      vary: plan.caching.vary,
      'content-security-policy': plan.securityPolicy,
      'x-content-type-options': 'nosniff',
      'server-timing': `load;dur=${loaded - time}, render;dur=${Date.now() - loaded}`,
      etag: `W/"${hash}"`,
    }
    if (setCookie) headers['set-cookie'] = setCookie
    const fresh = status === 200 && isFresh(request.headers.get('if-none-match'), hash)
    return new Response(fresh ? null : body, { status: fresh ? 304 : status, headers })
  })
}

async function asJson(render: PageRender): Promise<{ body: string; hash: string }> {
  const body = toJson(await render.tree())
  return { body, hash: fingerprint([body]) }
}

function refuse(error: unknown, { env }: Visit): Response {
  if (error instanceof BadRequestError) return plainResponse(400, error.message)
  log.error('A page could not be loaded', { error: redact(messageOf(error), secretsIn(env)) })
  return plainResponse(503, 'This page is not available right now', { 'retry-after': '5' })
}
