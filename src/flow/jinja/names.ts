import { spent } from './budget.ts'

/** A place where a template reads a name that is not set at that point. */
export interface Use {
  name: string
  isCalled: boolean
  line: number
  /** For a use in a macro, the names around the macro. Those may be set later, before it is called. */
  around: Names | undefined
}

/** The names that are set at some point of a template, while it is compiled. */
export class Names {
  /** Those of `caller`, `varargs` and `kwargs` that a macro reads. Other scopes have none. */
  readonly implicit: Set<string> | undefined
  /** The keys that the template writes anywhere. One may hold a macro, which is then called like a method. */
  readonly keys: Set<unknown>
  readonly #set = new Set<string>()
  readonly #parent: Names | undefined
  readonly #uses: Use[]

  constructor(parent?: Names, isMacro = false) {
    this.#parent = parent
    this.keys = parent?.keys ?? new Set()
    this.#uses = parent ? parent.#uses : []
    this.implicit = isMacro ? new Set() : undefined
  }

  declare(name: string): void {
    this.#set.add(name)
  }

  has(name: string): boolean {
    return this.#set.has(name) || (this.#parent?.has(name) ?? false)
  }

  read(name: string, isCalled = false): void {
    if (this.#set.has(name)) return
    if (this.implicit && ['caller', 'varargs', 'kwargs'].includes(name)) this.implicit.add(name)
    else if (this.#parent && !this.implicit) this.#parent.read(name, isCalled)
    else this.#uses.push({ name, isCalled, line: spent.line, around: this.#parent })
  }

  /** What has to come from outside. Ask once the whole template is compiled. */
  unresolved(): Use[] {
    return this.#uses.filter(({ name, around }) => !around?.has(name))
  }
}
