import { literalRoute, Router, splitPath } from '../../core/paths/route.ts'
import { KEYS } from '../keys.ts'

/** A KV key under which the page for a path may be. */
export interface Candidate {
  key: string
  route: string
  params: ReadonlyMap<string, string>
  /** Whether the site's index lists its route, so that the key should exist. */
  isListed: boolean
}

const NO_PARAMS = new Map<string, string>()
// Enough for a site's busy paths. Visitors choose the path, hence the bounds.
const MOST_REMEMBERED = 256
const LONGEST_REMEMBERED = 200

export function literalCandidate(route: string): Candidate {
  return { key: KEYS.page(route), route, params: NO_PARAMS, isListed: false }
}

/** Finds the keys to try for a path, best first. */
export class PageKeys {
  readonly #router: Router
  readonly #remembered = new Map<string, Candidate[]>()

  constructor(routes: string[]) {
    this.#router = new Router(routes)
  }

  of(path: string): readonly Candidate[] {
    let candidates = this.#remembered.get(path)
    if (candidates) return candidates
    candidates = this.#find(splitPath(path))
    if (this.#remembered.size >= MOST_REMEMBERED) this.#remembered.clear()
    if (path.length <= LONGEST_REMEMBERED) this.#remembered.set(path, candidates)
    return candidates
  }

  #find(segments: string[]): Candidate[] {
    if (segments[0]?.startsWith('_')) return []
    const listed = this.#router
      .match(segments)
      .map(({ route, params }) => ({ key: KEYS.page(route), route, params, isListed: true }))
    const route = literalRoute(segments)
    return route ? [...listed, literalCandidate(route)] : listed
  }
}
