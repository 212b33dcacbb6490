import { hasDotSegment, Router, splitPath } from '../../core/paths/route.ts'
import { findOffered } from '../../render/context/language.ts'
import type { Page } from '../../render/page/page.ts'
import { languagePrefix, splitLanguage } from '../../render/site/language-paths.ts'
import { Redirects } from '../../render/site/redirects.ts'
import { isCrawlerPath } from './paths.ts'
import type { SitemapSource } from './source.ts'

/** Tells whether a request for a path would reach a page, by the order of `serveSite`. */
export class PathOwners {
  readonly #source: SitemapSource
  readonly #redirects: Redirects
  readonly #router: Router

  constructor(source: SitemapSource) {
    this.#source = source
    this.#redirects = new Redirects(source.settings)
    this.#router = new Router(source.pages.map(({ route }) => route))
  }

  reaches(path: string, page: Page): boolean {
    const { settings, hasFile } = this.#source
    const localised = splitLanguage(settings, path)
    // Cloudflare answers under /cdn-cgi.
    if (hasDotSegment(path) || path.startsWith('/cdn-cgi/') || isCrawlerPath(path)) return false
    if (this.#redirects.find(path) || hasFile(path)) return false
    const whole = this.#routeOf(path)
    if (!localised || splitLanguage(settings, whole ?? '')) return whole === page.route
    if (hasFile(localised.path) || splitLanguage(settings, localised.path)) return false
    const inLanguage = this.#routeOf(localised.path)
    if (!inLanguage) return whole === page.route
    const isOffered = findOffered(localised.language, page.languages) !== undefined
    return inLanguage === page.route && isOffered && languagePrefix(settings, localised.language) !== ''
  }

  #routeOf(path: string): string | undefined {
    return path.startsWith('/_') ? undefined : this.#router.match(splitPath(path))[0]?.route
  }
}
