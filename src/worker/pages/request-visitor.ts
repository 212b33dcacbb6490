import { parse as parseCookies } from 'hono/utils/cookie'
import { own } from '../../core/values.ts'
import type { BuiltIn, Source, Visitor } from '../../render/visitor.ts'
import { detectDevice } from './device.ts'

/** The visitor behind a request. It touches only the parts of the request that a page asks for. */
export class RequestVisitor implements Visitor {
  readonly request: Request
  readonly time: number
  readonly path: string
  params: ReadonlyMap<string, string> | undefined
  readonly #search: string
  #query: Map<string, string[]> | undefined
  #cookies: Record<string, string> | undefined

  constructor(request: Request, time: number) {
    const { url } = request
    const start = url.indexOf('/', url.indexOf('//') + 2)
    const end = url.indexOf('?', start)
    this.request = request
    this.time = time
    this.path = url.slice(start, end < 0 ? undefined : end)
    this.#search = end < 0 ? '' : url.slice(end + 1)
  }

  read(source: Source): unknown {
    switch (source.kind) {
      case 'builtin':
        return this.#builtIn(source.name)
      case 'param':
        return this.params?.get(source.name)
      case 'query':
        return this.query(source.name)
      case 'header':
        return this.request.headers.get(source.name)
      case 'cookie':
        return this.cookie(source.name)
      case 'jwt':
        return undefined
    }
  }

  /** The values of a query name, given in upper case. */
  query(name: string): string[] | undefined {
    this.#query ??= parseQuery(this.#search)
    return this.#query.get(name)
  }

  cookie(name: string): string | undefined {
    this.#cookies ??= parseCookies(this.request.headers.get('cookie') ?? '')
    return this.#cookies[name]
  }

  #builtIn(name: BuiltIn): unknown {
    const { headers } = this.request
    switch (name) {
      case 'PATH':
        return this.path
      case 'NOW':
        return new Date(this.time).toISOString()
      case 'LANGUAGE':
        return headers.get('accept-language')
      case 'DEVICE':
        return detectDevice(headers.get('user-agent'), headers.get('sec-ch-ua-mobile'))
      case 'VISITOR':
        return undefined
      default:
        return own(this.request.cf, name.toLowerCase())
    }
  }
}

function parseQuery(search: string): Map<string, string[]> {
  const query = new Map<string, string[]>()
  if (search === '') return query
  for (const [key, value] of new URLSearchParams(search)) {
    const name = key.toUpperCase()
    const values = query.get(name)
    if (values) values.push(value)
    else query.set(name, [value])
  }
  return query
}
