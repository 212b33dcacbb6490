import { MINUTE } from '../../core/async/time.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import { readablePath } from '../../core/text/spelling.ts'
import { own } from '../../core/values/values.ts'
import { detectDevice } from './device.ts'
import type { Visitor } from './visitor.ts'

/** One piece of a request that a variable can come from, with all that the analysis needs to know of it. */
export interface Source {
  /** As an author writes it, such as `header:x-plan`. */
  label: string
  read(visitor: Visitor, wantsList: boolean): unknown
  /** The request headers that it depends on, for `Vary`. */
  vary: string[]
  /** Whether a response that depends on it may be kept only by the visitor's own browser. */
  private: boolean
  /** `free` text is the visitor's to choose. A `listed` value comes from Cloudflare or from us, and `few` from a short list. */
  values: 'free' | 'listed' | 'few'
  /** Set if it gives the claims of a token, which have types of their own and must be verified first. */
  claims?: true
  /** Set if it needs the time of the browser's first view to be kept. */
  needsFirstView?: true
  /** The route's param that it is, in upper case. */
  param?: string
}

/** Makes the source of a name, or says what is wrong with the name. */
type SourceKind = (name: string, routeParams: string[] | undefined) => Source | string

// RFC 9110 §5.6.2, less "*", which in Vary would mean something else.
const TOKEN = /^[\w!#$%&'+.^`|~-]+$/
// Credentials, and what a proxy adds on the way: a cache nearer the visitor cannot vary on those.
const PERSONAL_HEADER = /^((proxy-)?authorization|cookie|forwarded|cf-.*|x-forwarded-.*|x-real-ip|true-client-ip)$/
// Caches are keyed by the URL anyway.
const IN_URL = { vary: [], private: false }

const RETURNS_AFTER = 30 * MINUTE

const OF_VISIT: Record<string, Omit<Source, 'label'>> = {
  returning: {
    vary: ['Cookie'],
    private: true,
    values: 'few',
    needsFirstView: true,
    read: (visitor) => visitor.time - (visitor.memory()?.firstView ?? visitor.time) >= RETURNS_AFTER,
  },
  referrer: { vary: ['Referer'], private: false, values: 'free', read: (visitor) => visitor.referrer() },
}

/** What `from` may name, by the word before the colon. */
const SOURCE_KINDS: Record<string, SourceKind> = {
  param: (name, routeParams) =>
    routeParams?.includes(name.toUpperCase()) !== false ? paramSource(name) : `The route has no param ":${name}"`,
  query: (name) => (name.startsWith('_') ? 'Query names that start with "_" are reserved' : querySource(name)),
  header(written) {
    const name = written.toLowerCase()
    if (!TOKEN.test(name)) return `"${written}" is not a valid header name`
    const read = (visitor: Visitor): unknown => visitor.header(name)
    return { label: `header:${name}`, read, vary: [name], private: PERSONAL_HEADER.test(name), values: 'free' }
  },
  cookie(name) {
    if (!TOKEN.test(name)) return `"${name}" is not a valid cookie name`
    const read = (visitor: Visitor): unknown => visitor.cookie(name)
    return { label: `cookie:${name}`, read, vary: ['Cookie'], private: true, values: 'free' }
  },
  jwt: (name) => ({
    label: `jwt:${name}`,
    read: ({ claims }) => findClaim(claims, name),
    vary: ['Authorization', 'Cookie'],
    private: true,
    values: 'free',
    claims: true,
  }),
  visit(name) {
    const source = Object.hasOwn(OF_VISIT, name) ? OF_VISIT[name] : undefined
    return source ? { ...source, label: `visit:${name}` } : unknownName('fact of a visit', name, Object.keys(OF_VISIT))
  },
}

/** The variables that every page has, by upper-case name. A new one would hide a query name that some site uses. */
const BUILT_INS: Record<string, Omit<Source, 'label'>> = {
  PATH: { ...IN_URL, values: 'free', read: ({ path }) => readablePath(path) },
  // The analysis limits how long a page that reads the clock may be kept.
  NOW: { ...IN_URL, values: 'listed', read: ({ time }) => new Date(time).toISOString() },
  COUNTRY: location('country'),
  REGION: location('region'),
  CITY: location('city'),
  TIMEZONE: location('timezone'),
  LANGUAGE: {
    vary: ['Accept-Language'],
    private: false,
    values: 'free',
    read: (visitor) => visitor.header('accept-language'),
  },
  DEVICE: {
    vary: ['Sec-CH-UA-Mobile', 'User-Agent'],
    private: false,
    values: 'few',
    read: (visitor) => detectDevice(visitor.header('user-agent'), visitor.header('sec-ch-ua-mobile')),
  },
  VISITOR: { vary: ['Cookie'], private: true, values: 'free', read: (visitor) => visitor.id() },
}

/** Where `language` comes from on a site with `languagePaths`. */
export const PATH_LANGUAGE: Source = {
  ...IN_URL,
  label: 'path:language',
  values: 'few',
  read: ({ pathLanguage }) => pathLanguage,
}

/** The source that `from` names, or else what is wrong with it. */
export function parseSource(text: string, routeParams: string[] | undefined): Source | string {
  const [, kind = '', name] = /^(\w+):\s*(.*?)\s*$/s.exec(text) ?? []
  const make = Object.hasOwn(SOURCE_KINDS, kind) ? SOURCE_KINDS[kind] : undefined
  if (make && name) return make(name, routeParams)
  return `"${text}" is not a source. Write one of ${Object.keys(SOURCE_KINDS).join(':, ')}: and then a name`
}

/** @param name In upper case. */
export function builtInSource(name: string): Source | undefined {
  const builtIn = Object.hasOwn(BUILT_INS, name) ? BUILT_INS[name] : undefined
  return builtIn && { ...builtIn, label: `builtin:${name.toLowerCase()}` }
}

export function paramSource(name: string): Source {
  const param = name.toUpperCase()
  return {
    ...IN_URL,
    label: `param:${name.toLowerCase()}`,
    values: 'free',
    param,
    read: (visitor) => visitor.param(param),
  }
}

/** The value that an entry with `remember` last had. */
export function memorySource(key: string): Source {
  const read = (visitor: Visitor): unknown => visitor.memory()?.values.get(key)?.text
  return { label: 'memory', vary: ['Cookie'], private: true, values: 'free', read }
}

/** Of a repeated name the first value counts, unless a list is wanted. */
export function querySource(name: string): Source {
  const key = name.toUpperCase()
  const read: Source['read'] = (visitor, wantsList) =>
    wantsList ? visitor.query(key)?.join(',') : visitor.query(key)?.[0]
  return { ...IN_URL, label: `query:${name.toLowerCase()}`, values: 'free', read }
}

/** No header names the visitor's location, so only their own browser can keep what depends on it. */
function location(name: string): Omit<Source, 'label'> {
  return { vary: [], private: true, values: 'listed', read: (visitor) => visitor.location(name) }
}

/** Follows a dotted path, in which a claim's own name may hold dots, as a URL does. The longest name is tried first. */
function findClaim(claims: unknown, path: string): unknown {
  let found = own(claims, path)
  for (let dot = path.lastIndexOf('.'); found === undefined && dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
    const outer = own(claims, path.slice(0, dot))
    if (outer !== undefined) found = findClaim(outer, path.slice(dot + 1))
  }
  return found
}
