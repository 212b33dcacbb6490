import type { Piece } from './sequence.ts'

/** Stand-in strings for pieces, so that markup made once by an ordinary function can be cut where they go. */
export class Markers {
  // Random, so that no author's text is taken for one. Workers allow no stronger source at start-up.
  readonly #edge = `@${Math.random().toString(36)}@`
  readonly #pieces: Piece[][] = []

  add(pieces: Piece[]): string {
    return `${this.#edge}${this.#pieces.push(pieces) - 1}${this.#edge}`
  }

  isMarker(value: unknown): value is string {
    return typeof value === 'string' && value.startsWith(this.#edge)
  }

  /** The markup, with each marker replaced by its pieces. */
  cut(markup: string): Piece[] {
    return markup.split(this.#edge).flatMap((part, index) => (index % 2 ? (this.#pieces[Number(part)] ?? []) : [part]))
  }
}
