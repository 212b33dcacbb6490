import { SECOND } from '../../core/async/time.ts'
import { NO_STORE } from '../../render/plan/caching.ts'

/** What a response's headers tell caches, by RFC 9111. */
export interface CacheRules {
  noStore: boolean
  private: boolean
  /** Whether it may be shared even if its request had an `Authorization` header (§3.5). */
  allowsAuthorized: boolean
  public: boolean
  /** For how many seconds it is fresh, in a browser and in a shared cache. No guess is made where it does not say. */
  maxAge: number
  sharedMaxAge: number
}

// These would be obeyed in place of Cache-Control.
const OTHER_CACHE_FIELDS = ['expires', 'cdn-cache-control', 'cloudflare-cdn-cache-control', 'surrogate-control']

export function cacheRulesOf(headers: Pick<Headers, 'get'>): CacheRules {
  const written = (headers.get('cache-control') ?? '').toLowerCase()
  const directives = new Map<string, string | undefined>()
  for (const [, name = '', quoted, plain] of written.matchAll(/([\w-]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,]*)))?/g))
    if (!directives.has(name)) directives.set(name, quoted ?? plain)
  const seconds = (name: string): number | undefined =>
    directives.has(name) ? Math.max(0, Math.floor(Number(directives.get(name))) || 0) : undefined
  const date = Date.parse(headers.get('date') ?? '') || Date.now()
  const untilExpiry = (): number =>
    Math.max(0, Math.floor((Date.parse(headers.get('expires') ?? '') - date) / SECOND) || 0)
  const mustAsk = directives.has('no-cache')
  const maxAge = mustAsk ? 0 : (seconds('max-age') ?? untilExpiry())
  return {
    noStore: directives.has('no-store'),
    private: directives.has('private'),
    allowsAuthorized: ['public', 's-maxage', 'must-revalidate'].some((name) => directives.has(name)),
    public: directives.has('public'),
    maxAge,
    sharedMaxAge: mustAsk ? 0 : (seconds('s-maxage') ?? maxAge),
  }
}

/**
 * The `Cache-Control` that obeys both the origin's rules and ours.
 * @param isPersonal Whether the origin's answer is for this visitor alone, though its rules do not say so.
 */
export function stricterOf(origin: CacheRules, ours: string, isPersonal: boolean): string {
  const own = cacheRulesOf({ get: (name) => (name === 'cache-control' ? ours : null) })
  if (own.noStore) return ours
  if (origin.noStore) return NO_STORE
  const isPrivate = own.private || origin.private || isPersonal
  const maxAge = Math.min(own.maxAge, origin.maxAge, isPrivate ? Infinity : origin.sharedMaxAge)
  return `${isPrivate ? 'private, ' : origin.public ? 'public, ' : ''}max-age=${maxAge}, must-revalidate`
}

export function setCaching(headers: Headers, cacheControl: string): void {
  headers.set('cache-control', cacheControl)
  for (const name of OTHER_CACHE_FIELDS) headers.delete(name)
}

/** The names in some `Vary` headers, each once. */
export function varyNames(...written: (string | null)[]): string[] {
  const names = written.flatMap((one) => one?.match(/[^\s,]+/g) ?? [])
  if (names.includes('*')) return ['*']
  return names.filter((name, index) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === index)
}
