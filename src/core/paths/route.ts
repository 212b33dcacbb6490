import { byteLength, LIMITS, overLimit } from '../limits/limits.ts'
import { composed, percentDecoded } from '../text/spelling.ts'

export const NOT_FOUND_ROUTE = '/404'

/** A route that matched a path, and the values of its params by upper-case name. */
export interface RouteMatch {
  route: string
  params: Map<string, string>
}

export function defaultRoute(name: string): string {
  return name === 'index' ? '/' : `/${name}`
}

/** The decoded segments of a path or route. Broken percent-encoding stays as it came. */
export function splitPath(path: string): string[] {
  const segments = path.slice(1, path.endsWith('/') ? -1 : undefined)
  return segments === '' ? [] : segments.split('/').map(percentDecoded)
}

/** Whether a path has a `.` or a `..`, which a client would take for a step to another folder. */
export function hasDotSegment(path: string): boolean {
  return /(^|\/)(\.|%2e){1,2}(\/|$)/i.test(path)
}

/** The one spelling of a route that keys its page. */
export function normaliseRoute(route: string): string {
  return composed(`/${splitPath(route).join('/')}`)
}

/** A path with its accents composed, and decomposed, where that changes it. A page may be stored under either. */
export function otherSpellings(path: string): string[] {
  if (!path.includes('%')) return []
  const segments = splitPath(path)
  return ['NFC', 'NFD']
    .filter((form) => segments.some((segment) => segment.normalize(form) !== segment))
    .map((form) => `/${segments.map((segment) => encodeURIComponent(segment.normalize(form))).join('/')}`)
}

/** The literal route that a path could be served by; none if no route can be spelled that way. */
export function literalRoute(segments: string[]): string | undefined {
  if (segments.some((segment) => isParam(segment) || segment === '' || segment.includes('/'))) return undefined
  const route = `/${segments.join('/')}`
  const mayBeTooLong = route.length * 3 > LIMITS.routeBytes.max
  return mayBeTooLong && byteLength(route) > LIMITS.routeBytes.max ? undefined : route
}

export function routeParams(route: string): string[] {
  return splitPath(route).flatMap((segment) =>
    isParam(segment) ? [segment.slice(1, isRest(segment) ? -1 : undefined).toUpperCase()] : [],
  )
}

/** A path that a route matches, if one can be had without making up a value. */
export function examplePath(route: string): string | undefined {
  const segments = splitPath(route).filter((segment) => !isRest(segment))
  return segments.some(isParam) ? undefined : `/${segments.map(encodeURIComponent).join('/')}`
}

/** Equal for routes that match the same paths, such as `/shop/:sku` and `/shop/:id`. */
export function routeShape(route: string): string {
  return route.replace(/\/:[^/*]+/g, '/:')
}

/** What is wrong with a route, if anything. */
export function routeFault(route: string): string | undefined {
  if (!route.startsWith('/')) return 'A route starts with "/"'
  if (byteLength(route) > LIMITS.routeBytes.max) return overLimit('routeBytes')
  const segments = splitPath(route)
  if (segments[0]?.startsWith('_')) return 'Paths that start with "_" are reserved'
  for (const [index, written] of segments.entries()) {
    if (isRest(written) && index < segments.length - 1)
      return `"${written}" takes the rest of the path, so it must come last`
    const segment = isRest(written) ? written.slice(0, -1) : written
    if (isParam(segment) && !/^:[A-Za-z]\w*$/.test(segment)) {
      return `"${segment}" is not a param: write a colon and a name, such as ":sku"`
    }
    if (/^\.{0,2}$|[/\\?#*%\p{Cc}\p{Cs}]/u.test(segment)) return `"${segment}" cannot be part of a route`
  }
  const params = routeParams(route)
  return new Set(params).size < params.length ? 'Two params have the same name' : undefined
}

/** Finds the route for a path, in a time that does not depend on how many routes there are. */
export class Router {
  readonly #root: Node = {}

  constructor(routes: Iterable<string>) {
    for (const route of routes) {
      let node = this.#root
      for (const segment of splitPath(route))
        node = isParam(segment)
          ? paramChild(node, isRest(segment) ? 'rest' : 'param')
          : literalChild(node, composed(segment))
      node.ends = [...(node.ends ?? []), { route, names: routeParams(route) }]
    }
  }

  /** The routes that match, best first: from the left, a literal segment beats a param, and a param one with a star. */
  match(segments: string[]): RouteMatch[] {
    const matches: RouteMatch[] = []
    const visit = (node: Node | undefined, depth: number, values: string[]): void => {
      const segment = segments[depth]
      if (node && segment) {
        visit(node.literals?.get(composed(segment)), depth + 1, values)
        if (node.param) visit(node.param, depth + 1, [...values, segment])
      } else if (node?.ends && segment === undefined) {
        for (const { route, names } of exactFirst(node.ends, segments))
          matches.push({ route, params: new Map(names.map((name, index) => [name, values[index] ?? ''])) })
      }
      if (node?.rest && !segments.includes('', depth))
        visit(node.rest, segments.length, [...values, segments.slice(depth).join('/')])
    }
    visit(this.#root, 0, [])
    return matches
  }
}

interface Node {
  literals?: Map<string, Node>
  param?: Node
  rest?: Node
  /** More than one if stored routes differ only in how an accent is spelled. */
  ends?: End[]
}

interface End {
  route: string
  names: string[]
}

function exactFirst(ends: End[], segments: string[]): End[] {
  if (ends.length === 1) return ends
  const isExact = ({ route }: End): boolean =>
    splitPath(route).every((segment, index) => isParam(segment) || segment === segments[index])
  return ends.toSorted((a, b) => Number(isExact(b)) - Number(isExact(a)))
}

function paramChild(node: Node, kind: 'param' | 'rest'): Node {
  node[kind] ??= {}
  return node[kind]
}

function literalChild(node: Node, segment: string): Node {
  node.literals ??= new Map()
  const child = node.literals.get(segment) ?? {}
  node.literals.set(segment, child)
  return child
}

function isParam(segment: string): boolean {
  return segment.startsWith(':')
}

function isRest(segment: string): boolean {
  return isParam(segment) && segment.endsWith('*')
}
