import { Router, routeShape, splitPath } from '../../render/page/route.ts'
import { KEYS, ROUTES_FORMAT } from '../keys.ts'

/** Which page has which route. */
export class Routes {
  readonly #sql: SqlStorage
  #patterns: Router | undefined

  constructor(sql: SqlStorage) {
    this.#sql = sql
  }

  of(name: string): string | undefined {
    return this.#sql.exec<{ route: string }>('SELECT route FROM routes WHERE name = ?', name).toArray()[0]?.route
  }

  /** The page whose route matches the same paths as this one. */
  owner(route: string): { name: string; route: string } | undefined {
    const query = 'SELECT name, route FROM routes WHERE shape = ?'
    return this.#sql.exec<{ name: string; route: string }>(query, routeShape(route)).toArray()[0]
  }

  /** Gives a page a route, or takes it away. Returns the KV keys that this changes. */
  assign(name: string, route: string | undefined): string[] {
    const before = this.of(name)
    const touched = [before, route].filter((item) => item !== undefined)
    if (before === route) return touched.slice(0, 1).map(KEYS.page)
    this.#sql.exec('DELETE FROM routes WHERE name = ?', name)
    if (route) this.#sql.exec('INSERT INTO routes VALUES (?, ?, ?)', name, route, routeShape(route))
    if (touched.some(isPattern)) this.#patterns = undefined
    const isIndexed = touched.some((item) => this.#isIndexed(item))
    return [...touched.map(KEYS.page), ...(isIndexed ? [KEYS.routes] : [])]
  }

  /** The value of the `routes` key. */
  index(): string {
    return JSON.stringify({ format: ROUTES_FORMAT, routes: this.#all().filter((route) => this.#isIndexed(route)) })
  }

  #isIndexed(route: string): boolean {
    if (isPattern(route)) return true
    this.#patterns ??= new Router(this.#all().filter(isPattern))
    return this.#patterns.match(splitPath(route)).length > 0
  }

  #all(): string[] {
    return [...this.#sql.exec<{ route: string }>('SELECT route FROM routes ORDER BY route')].map(({ route }) => route)
  }
}

function isPattern(route: string): boolean {
  return route.includes('/:')
}
