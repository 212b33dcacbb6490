import { spent } from './budget.ts'
import type { Token } from './tokens.ts'

const END: Token = { type: 'end', value: '', line: 0 }

export class TokenReader {
  readonly #tokens: Token[]
  #at = 0

  constructor(tokens: Token[]) {
    this.#tokens = tokens
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#at + ahead] ?? END
  }

  /** The next token's spelling if it is a name or a mark, which a string or text cannot be taken for. */
  word(ahead = 0): string {
    const { type, value } = this.peek(ahead)
    return type === 'name' || type === 'mark' ? value : ''
  }

  next(): Token {
    const token = this.peek()
    this.#at++
    spent.line = token.line || spent.line
    return token
  }

  /** Takes these words if they come next. */
  skip(...words: string[]): boolean {
    if (!words.every((word, ahead) => this.word(ahead) === word)) return false
    for (const _ of words) this.next()
    return true
  }

  expect(word: string): void {
    if (!this.skip(word)) throw this.unexpected(`"${word}"`)
  }

  name(): string {
    if (this.peek().type !== 'name') throw this.unexpected('a name')
    return this.next().value
  }

  /** Items with commas between them, and perhaps after the last, up to and including `end`. */
  list<T>(end: string, item: () => T): T[] {
    const items: T[] = []
    while (!this.skip(end)) {
      items.push(item())
      if (this.word() !== end && !this.skip(',')) throw this.unexpected(`"," or "${end}"`)
    }
    return items
  }

  unexpected(wanted: string): SyntaxError {
    return new SyntaxError(`Expected ${wanted}, but found "${this.next().value.slice(0, 60)}"`)
  }
}
