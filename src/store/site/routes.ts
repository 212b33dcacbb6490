import { Router, routeFault, routeShape, splitPath } from '../../render/page/route.ts'
import { KEYS, nameInKey, ROUTES_FORMAT } from '../keys.ts'

const MOST_LISTINGS = 50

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

  /** Takes in the routes of pages that were written straight into KV. Returns the KV keys that this changes. */
  adopt(inKv: string[]): string[] {
    const before = this.index()
    const listed = JSON.stringify(inKv.filter((route) => !routeFault(route)))
    this.#sql.exec('DELETE FROM adopted_routes WHERE route NOT IN (SELECT value FROM json_each(?))', listed)
    this.#sql.exec(
      'INSERT OR IGNORE INTO adopted_routes SELECT value FROM json_each(?) WHERE value NOT IN (SELECT route FROM routes)',
      listed,
    )
    this.#patterns = undefined
    return this.index() === before ? [] : [KEYS.routes]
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
    return [
      ...this.#sql.exec<{ route: string }>(
        'SELECT route FROM routes UNION SELECT route FROM adopted_routes ORDER BY route',
      ),
    ].map(({ route }) => route)
  }
}

/** The routes of the pages in KV that the record did not write. Its own carry metadata. */
export async function listForeignRoutes(kv: KVNamespace): Promise<string[]> {
  const routes: string[] = []
  let cursor: string | undefined
  for (let round = 0; round < MOST_LISTINGS && (round === 0 || cursor); round++) {
    const listing = await kv.list({ prefix: KEYS.page(''), cursor })
    routes.push(...listing.keys.filter(({ metadata }) => !metadata).map(({ name }) => nameInKey(name)))
    cursor = listing.list_complete ? undefined : listing.cursor
  }
  return routes
}

function isPattern(route: string): boolean {
  return route.includes('/:')
}
