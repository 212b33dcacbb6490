import { SECOND } from '../../core/async/time.ts'
import { NO_STORE } from '../../render/plan/caching.ts'

/** What a response's headers tell caches, by RFC 9111. */
export interface CacheRules {
  noStore: boolean
  private: boolean
  /** Whether it may be shared even if its request had an `Authorization` header (§3.5). */
  allowsAuthorized: boolean
  public: boolean
  noTransform: boolean
  /** For how many seconds it is fresh, in a browser and in a shared cache. No guess is made where it does not say. */
  maxAge: number
  sharedMaxAge: number
}

// A CDN obeys these in place of Cache-Control.
const CDN_FIELDS = ['cdn-cache-control', 'cloudflare-cdn-cache-control', 'surrogate-control']

type Directives = ReadonlyMap<string, string | undefined>

const DIRECTIVE = /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,]*)))?/g
const NO_DIRECTIVES: Directives = new Map()
// A site has few different values, and each view reads several.
const MOST_PARSED = 16
const parsed = new Map<string, Directives>()

/** What the origin says to a CDN can only make the rules for shared caches stricter. */
export function cacheRulesOf(headers: Pick<Headers, 'get'>): CacheRules {
  const directives = directivesOf(headers.get('cache-control'))
  const forCdns = CDN_FIELDS.flatMap((name) => headers.get(name) ?? []).map(directivesOf)
  const maxAge = lifetimeIn(directives, 'max-age') ?? untilExpiry(headers)
  return {
    noStore: directives.has('no-store'),
    private: directives.has('private') || forCdns.some((one) => one.has('private') || one.has('no-store')),
    allowsAuthorized: directives.has('public') || directives.has('s-maxage') || directives.has('must-revalidate'),
    public: directives.has('public'),
    noTransform: directives.has('no-transform'),
    maxAge,
    sharedMaxAge: Math.min(
      lifetimeIn(directives, 's-maxage') ?? maxAge,
      ...forCdns.map((one) => lifetimeIn(one, 'max-age') ?? Infinity),
    ),
  }
}

/** The greatest age, in seconds, at which a request takes a kept answer unchecked. */
export function acceptedAge(cacheControl: string | null): number {
  return lifetimeIn(directivesOf(cacheControl), 'max-age') ?? Infinity
}

/** When an answer that arrives at `time` had the age 0 (§4.2.3). */
export function birthOf(headers: Headers, time: number): number {
  // A date is cut to whole seconds.
  const dated = Date.parse(headers.get('date') ?? '') + SECOND || time
  return Math.min(dated, time - wholeSeconds(headers.get('age')?.split(',')[0]) * SECOND)
}

function directivesOf(written: string | null): Directives {
  if (!written) return NO_DIRECTIVES
  const known = parsed.get(written)
  if (known) return known
  const directives = new Map<string, string | undefined>()
  for (const [, name = '', quoted, plain] of written.toLowerCase().matchAll(DIRECTIVE))
    if (!directives.has(name)) directives.set(name, quoted ?? plain)
  if (parsed.size >= MOST_PARSED) parsed.clear()
  parsed.set(written, directives)
  return directives
}

function lifetimeIn(directives: Directives, name: string): number | undefined {
  if (directives.has('no-cache')) return 0
  return directives.has(name) ? wholeSeconds(directives.get(name)) : undefined
}

function wholeSeconds(written: string | undefined): number {
  return written && /^\d+$/.test(written.trim()) ? Number(written) : 0
}

function untilExpiry(headers: Pick<Headers, 'get'>): number {
  const expires = headers.get('expires') ?? ''
  // Date.parse would find a year in "0" or "3600", which are no dates and mean "expired" (§5.3).
  if (!/\d:\d\d:\d/.test(expires)) return 0
  const date = Date.parse(headers.get('date') ?? '') || Date.now()
  return Math.max(0, Math.floor((Date.parse(expires) - date) / SECOND) || 0)
}

/**
 * The `Cache-Control` that obeys both the origin's rules and ours.
 * @param isPersonal Whether the origin's answer is for this visitor alone, though its rules do not say so.
 */
export function stricterOf(origin: CacheRules, ours: string, isPersonal: boolean): string {
  const own = cacheRulesOf({ get: (name) => (name === 'cache-control' ? ours : null) })
  const rest = origin.noTransform ? ', no-transform' : ''
  if (own.noStore || origin.noStore) return NO_STORE + rest
  const isPrivate = own.private || origin.private || isPersonal
  const maxAge = Math.min(own.maxAge, origin.maxAge, isPrivate ? Infinity : origin.sharedMaxAge)
  return `${isPrivate ? 'private, ' : origin.public ? 'public, ' : ''}max-age=${maxAge}, must-revalidate${rest}`
}

export function setCaching(headers: Headers, cacheControl: string): void {
  headers.set('cache-control', cacheControl)
  headers.delete('expires')
  for (const name of CDN_FIELDS) headers.delete(name)
}

/** The names in some `Vary` headers, each once. */
export function varyNames(...written: (string | null)[]): string[] {
  const names = written.flatMap((one) => one?.match(/[^\s,]+/g) ?? [])
  if (names.includes('*')) return ['*']
  return names.filter((name, index) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === index)
}
