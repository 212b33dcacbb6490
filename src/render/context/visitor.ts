import { toInstant } from '../../core/text/instant.ts'

/** Whoever a page is rendered for: the parts of a request that context sources may read. */
export interface Visitor {
  /** Milliseconds since 1970. */
  readonly time: number
  /** As it was sent, percent-encoded. */
  readonly path: string
  /** On a site with `languagePaths`: the language of the path, whose prefix `path` no longer has. */
  readonly pathLanguage?: string
  /** Values, by upper-case name, that stand in for whatever source a variable has. */
  standIns?: ReadonlyMap<string, unknown>
  /** @param name In upper case. */
  param(name: string): string | undefined
  /** @param name In upper case. */
  query(name: string): string[] | undefined
  header(name: string): string | null
  cookie(name: string): string | undefined
  /** The claims of a verified token. */
  readonly claims?: unknown
  /** What Cloudflare reports of the request, such as its `country`. */
  location(name: string): unknown
  /** The visitor's stable id. Asking for it may set a cookie. */
  id(): string | undefined
  /** What their browser has kept of earlier views; nothing without their consent. */
  memory(): Memory | undefined
  /** The host that sent them, unless it is this site. */
  referrer(): string | undefined
}

/** Its times are milliseconds since 1970. */
export interface Memory {
  firstView: number | undefined
  values: ReadonlyMap<string, { text: string; expires: number }>
}

/** A request that a page cannot be rendered for, through the request's own fault. */
export class BadRequestError extends Error {
  override name = 'BadRequestError'
}

/** The params and query values of a URL, by upper-case name. */
export interface UrlValues {
  language?: string
  param?: ReadonlyMap<string, string>
  query?: ReadonlyMap<string, string[]>
}

export function queryValues(query: URLSearchParams): UrlValues['query'] {
  return new Map([...query.keys()].map((name) => [name.toUpperCase(), query.getAll(name)]))
}

/** A visitor who sends nothing, for previews: `vars` stand in for any source. */
export function standInVisitor(vars: Record<string, unknown> = {}, path = '/', url: UrlValues = {}): Visitor {
  const standIns = new Map(Object.entries(vars).map(([name, value]) => [name.toUpperCase(), value]))
  const nothing = (): undefined => undefined
  return {
    standIns,
    path,
    pathLanguage: url.language,
    time: toInstant(standIns.get('NOW')) ?? Date.now(),
    param: (name) => url.param?.get(name),
    query: (name) => url.query?.get(name),
    header: () => null,
    cookie: nothing,
    location: nothing,
    id: nothing,
    memory: nothing,
    referrer: nothing,
  }
}
