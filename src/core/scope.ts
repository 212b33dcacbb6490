import { Context } from './context.ts'
import { enforce } from './limits.ts'
import { deepCopy, mapValues, type Properties } from './values.ts'

/** Where placeholders and conditions find their variables. Names are upper-case. */
export interface Variables {
  get(name: string): unknown
  /** Counts the work done, where there is a limit on it. */
  readonly meter?: Meter
}

/** Variables that can also list themselves, for `Context.vars`. */
export interface ListedVariables extends Variables {
  names(): Iterable<string>
}

/** Bounds a render by counting, since a deployed Worker's clock stands still while it computes. */
export class Meter {
  blocks = 0
  text = 0
  /** The placeholders that were found empty, so that a loop does not warn of one again and again. */
  warned: Set<object> | undefined

  addBlocks(count: number): void {
    this.blocks += count
    enforce('renderedBlocks', this.blocks)
  }

  /** Records that the text rendered so far is at least this long. */
  reach(length: number): void {
    if (length <= this.text) return
    enforce('renderedText', length)
    this.text = length
  }
}

/** A `Context` that reads through to the variables of a render, and copies nothing. */
export class ContextView extends Context {
  readonly #source: ListedVariables
  readonly #allowed: ReadonlySet<string> | undefined

  /** With `allowed`, other names read as missing: what was not declared cannot reach the output. */
  constructor(source: ListedVariables, allowed: ReadonlySet<string> | undefined, extra: Properties) {
    super(undefined, extra)
    this.#source = source
    this.#allowed = allowed
  }

  override get(name: string): unknown {
    const key = name.toUpperCase()
    return super.get(key) ?? (this.#allowed?.has(key) === false ? undefined : this.#source.get(key))
  }

  override get vars(): Properties {
    const names = [...(this.#allowed ?? this.#source.names())]
    const visible = Object.fromEntries(names.map((name) => [name, this.#source.get(name)]))
    return { ...mapValues(visible, (value) => deepCopy(value)), ...super.vars }
  }
}
