import { hasDotSegment } from '../../core/paths/route.ts'
import { findOffered } from '../../render/context/language.ts'
import type { Page } from '../../render/page/page.ts'
import { languagePrefix, splitLanguage } from '../../render/site/language-paths.ts'
import type { Settings } from '../../render/site/settings.ts'
import type { PathClaims } from '../path-claims.ts'
import { isCrawlerPath } from './paths.ts'

/** Whether a request for a path gets this page, with no redirect on the way. */
export function reachesPage(path: string, page: Page, claims: PathClaims, settings: Settings): boolean {
  // Cloudflare answers under /cdn-cgi.
  if (hasDotSegment(path) || path.startsWith('/cdn-cgi/') || isCrawlerPath(path)) return false
  const claim = claims.find(path)
  if (claim?.by !== 'page' || claim.route !== page.route) return false
  const language = claim.isTranslated && splitLanguage(settings, path)?.language
  return !language || (findOffered(language, page.languages) !== undefined && languagePrefix(settings, language) !== '')
}
