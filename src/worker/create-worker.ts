import type { ExecutionContext, Hono } from 'hono'
import type { MaybePromise } from '../core/async/maybe-async.ts'
import { after } from '../core/async/maybe-async.ts'
import { configureLogs, isLogLevel } from '../core/logging/log.ts'
import { GOAL_PATH } from '../experiments/model/goal.ts'
import { tick } from '../runs/tick.ts'
import { SiteCache } from '../store/isolate/site-cache.ts'
import { embedScript } from './embed-script.ts'
import type { Env } from './env.ts'
import type { WorkerOptions } from './options.ts'
import { hasOrigin } from './origin/origin.ts'
import { methodNotAllowed, plainResponse } from './pages/responses.ts'
import { serveSite } from './pages/serve-site.ts'
import { Visit } from './pages/visit.ts'
import { previewFrame } from './preview-frame.ts'

// Any other path that starts with "_", such as /_next, may be the origin's.
const OWN_PATH = /^\/_(health|embed\.js|preview|studio(\/.*)?)$/

/** The handlers of a Worker's default export. */
export interface Worker {
  fetch(request: Request, env: Env, context: ExecutionContext): Response | Promise<Response>
  /** The cron tick, which should come every minute. */
  scheduled(controller: Pick<ScheduledController, 'scheduledTime'>, env: Env): Promise<void>
}

/**
 * Makes the Worker: the pages, the admin API and the health check.
 * @example
 * export default createWorker({ css: ':root{--eb-accent:#7a3b12}' })
 */
export function createWorker(options: WorkerOptions = {}): Worker {
  const site = new SiteCache(options)
  let admin: Hono<{ Bindings: Env }> | undefined
  let logLevel: string | undefined

  function serve(visit: Visit): MaybePromise<Response> {
    const { path, env } = visit
    if (path.startsWith(GOAL_PATH))
      return import('./experiments/serve-goal.ts').then(({ serveGoal }) => serveGoal(visit, site))
    const isOwn = path.startsWith('/_') && OWN_PATH.test(path)
    // Without an origin, only a preflight needs to know whose path it is.
    if (!visit.isRead && (isOwn || !(hasOrigin(env) || visit.method === 'OPTIONS'))) return methodNotAllowed()
    if (!isOwn) return serveSite(visit, site)
    if (path === '/_health') return Response.json({ status: 'ok' }, { headers: { 'cache-control': 'no-store' } })
    if (path === '/_embed.js') return embedScript(visit)
    if (path === '/_preview')
      return after(site.index(visit), ({ settings }) => previewFrame(options, settings, hasOrigin(env)))
    return plainResponse(404, 'Not found')
  }

  // Loaded late, so that an isolate which only serves pages never evaluates it.
  async function serveAdmin(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
    admin ??= (await import('./admin/admin-api.ts')).createAdminApi(site, options)
    return admin.fetch(request, env, context)
  }

  return {
    fetch(request, env, context) {
      if (env.EDGEBLOCKS_LOG_LEVEL !== logLevel) {
        logLevel = env.EDGEBLOCKS_LOG_LEVEL
        if (isLogLevel(logLevel)) configureLogs({ level: logLevel })
      }
      // Routing pages is the site's job, so no router stands before it.
      const visit = new Visit(request, env, context, options)
      const { path, method } = visit
      if (path === '/_api' || path.startsWith('/_api/')) return serveAdmin(request, env, context)
      return method === 'HEAD' ? after(serve(visit), (response) => new Response(null, response)) : serve(visit)
    },
    scheduled: ({ scheduledTime }, env) => tick(env, scheduledTime),
  }
}
