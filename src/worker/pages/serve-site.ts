import { after, attempt, type MaybePromise } from '../../core/async/maybe-async.ts'
import { within } from '../../core/async/time.ts'
import { LimitError, messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { redact, secretsIn } from '../../core/logging/redact.ts'
import { otherSpellings } from '../../core/paths/route.ts'
import { findOffered } from '../../render/context/language.ts'
import { BadRequestError } from '../../render/context/visitor.ts'
import { languagePrefix, splitLanguage } from '../../render/site/language-paths.ts'
import { isCrawlerPath } from '../../site/sitemap/paths.ts'
import type { FoundPage, SiteCache } from '../../store/isolate/site-cache.ts'
import type { SiteIndex } from '../../store/isolate/site-index.ts'
import { hasOrigin } from '../origin/origin.ts'
import { isForAsset, OVERLAY_TIMEOUT } from '../origin/overlay-or-origin.ts'
import { passOn } from '../origin/pass-on.ts'
import { methodNotAllowed, plainResponse } from './responses.ts'
import { servePage } from './serve-page.ts'
import type { Visit } from './visit.ts'

const log = createLogger('page')

/** Gives the answer to a request, once it is known whose path it is. */
type Claim = () => MaybePromise<Response>

/** Answers a request to the site. A warm page with no slow block is answered without a single promise. */
export function serveSite(visit: Visit, site: SiteCache): MaybePromise<Response> {
  return attempt(
    () => after(hasOrigin(visit.env) ? claimOrOrigin(visit, site) : findClaim(visit, site), answer),
    (error) => refuse(error, visit),
  )
}

function answer(claim: Claim): MaybePromise<Response> {
  return claim()
}

/** If it cannot be found out in time whose path it is, it is the origin's. */
function claimOrOrigin(visit: Visit, site: SiteCache): MaybePromise<Claim> {
  const giveUp = (error: unknown): Claim => {
    log.error('The site could not be read, so the origin answers', {
      error: redact(messageOf(error), secretsIn(visit.env)),
    })
    return () => passOn(visit, site)
  }
  const finding = attempt(() => findClaim(visit, site), giveUp)
  if (!(finding instanceof Promise)) return finding
  visit.waitUntil(finding)
  return within(OVERLAY_TIMEOUT, finding).then((claim) => claim ?? giveUp('KV is slow'))
}

function findClaim(visit: Visit, site: SiteCache): MaybePromise<Claim> {
  return after(site.index(visit), (index) => route(visit, site, index))
}

/** A path is claimed by a redirect, or else by a file, or else by a page, or else by the origin. `PathClaims` has the same order. */
function route(visit: Visit, site: SiteCache, index: SiteIndex): MaybePromise<Claim> {
  const { settings, redirects } = index
  const whole = visit.path
  const inPath = splitLanguage(settings, whole)
  const [best] = inPath ? index.pageKeys.of(whole) : []
  // A page that was written for a language's path beats the translation of another.
  const localised = best?.isListed && splitLanguage(settings, best.route) ? undefined : inPath
  const prefix = languagePrefix(settings, localised?.language)
  const moved = redirects.find(whole, visit.search)
  if (moved) return () => redirect(moved.location, moved.status, visit)

  // Links get a language's prefix whatever they lead to.
  const file = index.files.find(whole) ?? (localised && index.files.find(localised.path))
  if (file && !visit.isRead) return methodNotAllowed
  if (file) return () => import('../files/serve-file.ts').then(({ serveFile }) => serveFile(file, visit))

  visit.path = localised?.path ?? whole
  visit.pathLanguage = inPath?.language ?? settings.languages?.[0]
  const notFound: Claim = () => serveNotFound(visit, site, index)
  const byPage = (found: FoundPage | undefined): Claim =>
    found ? () => servePage(found, visit, site, notFound) : notFound
  if (localised && splitLanguage(settings, localised.path)) return notFound
  return after(findPage(visit.path, undefined, visit, site, index), (found) => {
    const { url } = settings
    // Only a page with that very route takes the place of the sitemap or of robots.txt.
    if (isCrawlerPath(whole) && (!found || found.params.size > 0)) {
      if (hasOrigin(visit.env)) return notFound
      if (url && visit.isRead)
        return () =>
          import('../files/serve-crawler.ts').then(({ serveCrawler }) => serveCrawler(visit, url, site.reader))
    }
    // Which paths an overlay's page has in each language is for the origin to say.
    if (!localised || found?.page.plan?.overlay) return byPage(found)
    // A param may take the language, as in `/:language/about`.
    if (!found) return after(findPage(whole, undefined, visit, site, index), byPage)
    const isOffered = findOffered(localised.language, found.page.plan?.page.languages ?? []) !== undefined
    if (prefix && isOffered) return byPage(found)
    // The first language has no prefix, and a page may yet be offered in another.
    const location = `${localised.path.replace(/^[/\\]+/, '/')}${visit.search && `?${visit.search}`}`
    return () => redirect(location, prefix ? 302 : 301, visit)
  })
}

/** The page at a path, or else at one of its other spellings, which are worked out only after a miss. */
function findPage(
  path: string,
  others: string[] | undefined,
  visit: Visit,
  site: SiteCache,
  index: SiteIndex,
): MaybePromise<FoundPage | undefined> {
  // Otherwise each of the origin's images and scripts would wait for a KV read of its own.
  const listedOnly = hasOrigin(visit.env) && isForAsset(visit)
  return after(site.findPage(path, index, visit, listedOnly), (page) => {
    if (page) return page
    const [next, ...rest] = others ?? otherSpellings(path)
    return next ? findPage(next, rest, visit, site, index) : undefined
  })
}

function serveNotFound(visit: Visit, site: SiteCache, index: SiteIndex): MaybePromise<Response> {
  if (hasOrigin(visit.env)) return passOn(visit, site, index.remembered)
  if (!visit.isRead) return methodNotAllowed()
  const plain = (): Response => plainResponse(404, 'Not found')
  return after(site.findNotFoundPage(index, visit), (page) => (page ? servePage(page, visit, site, plain) : plain()))
}

function redirect(location: string, status: number, { isRead }: Visit): Response {
  // Only these two make a browser send its method and its body again.
  if (!isRead && status !== 307 && status !== 308) return methodNotAllowed()
  // Browsers would keep a permanent redirect for ever, and a slip in the settings with it.
  return new Response(null, { status, headers: { location, 'cache-control': 'public, max-age=60' } })
}

function refuse(error: unknown, { env }: Visit): Response {
  if (error instanceof BadRequestError || error instanceof LimitError) return plainResponse(400, error.message)
  log.error('A page could not be loaded', { error: redact(messageOf(error), secretsIn(env)) })
  return plainResponse(503, 'This page is not available right now', { 'retry-after': '5' })
}
