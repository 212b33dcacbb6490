import { messageOf } from '../../core/errors.ts'
import { createLogger } from '../../core/log.ts'
import { after, attempt, type MaybePromise } from '../../core/maybe-async.ts'
import { toJson } from '../../core/placeholders/to-text.ts'
import { NOT_FOUND_ROUTE } from '../../render/page/route.ts'
import { cacheControl, NO_STORE } from '../../render/plan/caching.ts'
import { fingerprint } from '../../render/plan/fingerprint.ts'
import { PageRender } from '../../render/render.ts'
import { BadRequestError } from '../../render/visitor.ts'
import type { Access } from '../../store/read/key-cache.ts'
import type { FoundPage, SiteCache } from '../../store/read/site-cache.ts'
import type { Env } from '../env.ts'
import { chooseFormat } from './format.ts'
import { RequestVisitor } from './request-visitor.ts'
import { CONTENT_TYPES, isFresh, plainResponse } from './responses.ts'

const log = createLogger('page')

/** Answers requests for pages. A warm page with no slow block is answered without a single promise. */
export class PageServer {
  readonly #site: SiteCache

  constructor(site: SiteCache) {
    this.#site = site
  }

  serve(request: Request, env: Env, waitUntil: Access['waitUntil']): MaybePromise<Response> {
    const access = { env, time: Date.now(), waitUntil }
    const visitor = new RequestVisitor(request, access.time)
    return attempt(() => {
      const found = after(
        this.#site.findPage(visitor.path, access),
        (page) => page ?? this.#site.findNotFoundPage(access),
      )
      return after(found, (page) => (page ? this.#respond(page, visitor, access) : plainResponse(404, 'Not found')))
    }, refuse)
  }

  #respond({ page, params }: FoundPage, visitor: RequestVisitor, { env }: Access): MaybePromise<Response> {
    const { plan, hasGaps } = page
    if (!plan) return plainResponse(500, 'This page cannot be shown')
    const { request } = visitor
    visitor.params = params
    const render = new PageRender(plan, visitor, { env, request })
    const format = chooseFormat(request.headers.get('accept'), visitor.query('_FORMAT')?.[0])
    return after(format === 'html' ? render.html() : asJson(render), ({ body, hash }) => {
      const status = plan.page.route === NOT_FOUND_ROUTE ? 404 : 200
      const isWhole = status === 200 && !hasGaps && render.failures.size === 0
      const headers: Record<string, string> = {
        'content-type': CONTENT_TYPES[format],
        'cache-control': isWhole ? cacheControl(plan.caching, visitor.time) : NO_STORE,
        vary: plan.caching.vary,
        'content-security-policy': plan.securityPolicy,
        'x-content-type-options': 'nosniff',
      }
      if (!isWhole) return new Response(body, { status, headers })
      headers.etag = `W/"${hash}"`
      const fresh = isFresh(request.headers.get('if-none-match'), hash)
      return new Response(fresh ? null : body, { status: fresh ? 304 : 200, headers })
    })
  }
}

async function asJson(render: PageRender): Promise<{ body: string; hash: string }> {
  const body = toJson(await render.tree())
  return { body, hash: fingerprint([body]) }
}

function refuse(error: unknown): Response {
  if (error instanceof BadRequestError) return plainResponse(400, error.message)
  log.error('A page could not be loaded', { error: messageOf(error) })
  return plainResponse(503, 'This page is not available right now', { 'retry-after': '5' })
}
