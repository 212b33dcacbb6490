const POPULAR_FROM = 200

/** A text that was kept, indexed so that later ones can be compared with it as Python's difflib would. */
export class KeptText {
  readonly #characters: string[]
  readonly #places: Map<string, number[]>
  readonly #mostPlaces: number

  constructor(characters: string[]) {
    const { length } = characters
    this.#characters = characters
    this.#places = Map.groupBy(characters.keys(), (at) => characters[at] ?? '')
    this.#mostPlaces = length >= POPULAR_FROM ? Math.floor(length / 100) + 1 : length
  }

  /** Whether the ratio of `other` to this is above the threshold. Two cheap upper bounds settle most pairs. */
  resembles(other: KeptText, threshold: number): boolean {
    const [a, b] = [other.#characters, this.#characters]
    const isAbove = (matched: number): boolean =>
      (a.length + b.length === 0 ? 1 : (2 * matched) / (a.length + b.length)) > threshold
    if (!isAbove(Math.min(a.length, b.length))) return false
    let shared = 0
    for (const [character, { length }] of other.#places)
      shared += Math.min(length, this.#places.get(character)?.length ?? 0)
    return isAbove(shared) && isAbove(this.#matched(a))
  }

  /** The length of the longest common run, plus the same for what lies left and right of it. */
  #matched(a: string[]): number {
    let total = 0
    const parts: Span[] = [[0, a.length, 0, this.#characters.length]]
    for (const part of parts) {
      const [aFrom, aTo, bFrom, bTo] = part
      const [i, j, size] = this.#longestRun(a, part)
      total += size
      if (size > 0) parts.push([aFrom, i, bFrom, j], [i + size, aTo, j + size, bTo])
    }
    return total
  }

  #longestRun(a: string[], [aFrom, aTo, bFrom, bTo]: Span): [i: number, j: number, size: number] {
    const b = this.#characters
    let [i, j, size] = [aFrom, bFrom, 0]
    let endingAt = new Map<number, number>()
    for (let x = aFrom; x < aTo; x++) {
      const places = this.#places.get(a[x] ?? '') ?? []
      const next = new Map<number, number>()
      for (const y of places.length > this.#mostPlaces ? [] : places) {
        if (y < bFrom || y >= bTo) continue
        const run = (endingAt.get(y - 1) ?? 0) + 1
        next.set(y, run)
        if (run > size) [i, j, size] = [x - run + 1, y - run + 1, run]
      }
      endingAt = next
    }
    // Frequent characters cannot start a run, but they can lengthen one.
    while (i > aFrom && j > bFrom && a[i - 1] === b[j - 1]) [i, j, size] = [i - 1, j - 1, size + 1]
    while (i + size < aTo && j + size < bTo && a[i + size] === b[j + size]) size++
    return [i, j, size]
  }
}

type Span = [aFrom: number, aTo: number, bFrom: number, bTo: number]
