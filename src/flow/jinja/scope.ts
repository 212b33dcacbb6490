import { releasing } from './budget.ts'
import { inUse } from './values.ts'

/** The variables at some point of a template, while it renders. */
export class Scope {
  readonly #values = new Map<string, unknown>()
  readonly #outer: Pick<Scope, 'get'>

  constructor(outer: Pick<Scope, 'get'>) {
    this.#outer = outer
  }

  get(name: string): unknown {
    return this.#values.has(name) ? this.#values.get(name) : this.#outer.get(name)
  }

  set(name: string, value: unknown): void {
    this.#values.set(name, inUse(value))
  }

  /** Runs `task` in a scope of its own, whose variables end with it. */
  inner<T>(task: (scope: Scope) => T): T {
    return releasing(() => task(new Scope(this)))
  }
}
