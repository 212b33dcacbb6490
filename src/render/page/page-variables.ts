import { routeParams } from '../../core/paths/route.ts'
import type { ListedVariables } from '../../core/variables/variables.ts'
import type { Visitor } from '../context/visitor.ts'
import { findVariable, type PageVariable } from './find-variable.ts'
import type { Page } from './page.ts'

/** The values of a page's variables for one visitor. Each is read from the request at most once. */
export class PageVariables implements ListedVariables {
  readonly #page: Page
  readonly #visitor: Visitor
  // Lists, since making a Map costs a request more than searching a few names does.
  readonly #names: string[]
  readonly #values: unknown[]

  /** Reads the `known` variables at once, so that a bad request is refused before any block runs. */
  constructor(page: Page, known: readonly PageVariable[], visitor: Visitor) {
    this.#page = page
    this.#visitor = visitor
    this.#names = known.map(nameOf)
    this.#values = known.map((variable) => variable.read(visitor))
  }

  get(name: string): unknown {
    const index = this.#names.indexOf(name)
    if (index >= 0) return this.#values[index]
    const found = findVariable(this.#page, name).read(this.#visitor)
    this.set(name, found)
    return found
  }

  set(name: string, value: unknown): void {
    const index = this.#names.indexOf(name)
    this.#values[index < 0 ? this.#names.push(name) - 1 : index] = value
  }

  names(): Set<string> {
    const { context, vars, route } = this.#page
    return new Set([...this.#names, ...context.keys(), ...vars.keys(), ...routeParams(route)])
  }

  /** The visitor's own values that were read, as text: what a log must not repeat. */
  personalValues(): string[] {
    return this.#names.flatMap((name) =>
      findVariable(this.#page, name).sources.length > 0 ? leaves(this.get(name)) : [],
    )
  }
}

function nameOf({ name }: PageVariable): string {
  return name
}

function leaves(value: unknown): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(leaves)
  return typeof value === 'string' || typeof value === 'number' ? [String(value)] : []
}
