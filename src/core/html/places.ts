/** Where in the markup a value lands, which decides how it is escaped. */
export type Place = 'element' | 'attribute' | 'url' | 'script' | 'tag'

/** A gap between two pieces of an `html` template. */
export interface Gap {
  place: Place
  /** The markup before the gap. */
  before: string
  /** When the gap is an attribute's whole value: the ` name="` that ends `before`. */
  opening: string | undefined
  /** In a URL: the markup after the gap, if it has the colon that would end a scheme. */
  schemeEnd: string
}

const URL_ATTRIBUTES = /^(href|src|action|formaction|poster|cite|data|ping|background|xlink:href)$/
const CODE_ATTRIBUTES = /^(on.*|srcdoc|style)$/

/**
 * Follows a template's markup as a browser's tokenizer would, far enough to place each gap.
 * @throws TypeError for a gap in a place where no escaping makes a value safe.
 */
export function findGaps(pieces: readonly string[]): Gap[] {
  const reader = new MarkupReader()
  return pieces.slice(0, -1).map((before, index) => {
    reader.read(before)
    const place = reader.place()
    const opening = /\s[\w:-]+=["']$/.exec(before)?.[0]
    const isWhole = (place === 'attribute' || place === 'url') && reader.value === ''
    const isClosed = opening !== undefined && pieces[index + 1]?.[0] === opening.at(-1)
    reader.passGap()
    const schemeEnd = /^[\w+.-]*:/.exec(pieces[index + 1] ?? '')?.[0] ?? ''
    return { place, before, opening: isWhole && isClosed ? opening : undefined, schemeEnd }
  })
}

class MarkupReader {
  #state: 'element' | 'comment' | 'name' | 'tag' | 'equals' | 'value' | 'raw' = 'element'
  #tag = ''
  #attribute = ''
  #quote = ''
  value = ''

  read(markup: string): void {
    const lower = markup.toLowerCase()
    for (let at = 0; at < lower.length; at++) this.#step(lower.charAt(at), lower, at)
  }

  passGap(): void {
    if (this.#state === 'value') this.value += ' '
  }

  place(): Place {
    if (this.#state === 'element') return 'element'
    // Only the digit of a heading may complete a tag's name.
    if (this.#state === 'name' && /^\/?h$/.test(this.#tag)) return 'tag'
    if (this.#state === 'raw' && this.#tag === 'script') return 'script'
    if (this.#state === 'value' && !CODE_ATTRIBUTES.test(this.#attribute)) {
      // Once the markup has written one of these, the scheme is settled.
      return URL_ATTRIBUTES.test(this.#attribute) && !/[/?#]|^(mailto|tel):/.test(this.value) ? 'url' : 'attribute'
    }
    throw new TypeError(`A value cannot be escaped ${this.#describe()}`)
  }

  #describe(): string {
    if (this.#state === 'value') return `in the attribute "${this.#attribute}"`
    if (this.#state === 'equals') return `in the unquoted attribute "${this.#attribute}"`
    if (this.#state === 'comment') return 'in a comment'
    return this.#state === 'raw' ? 'in a style element' : 'in a tag, outside a quoted attribute'
  }

  #step(character: string, markup: string, at: number): void {
    const isSpace = character.trim() === ''
    if (this.#state === 'element') {
      if (character === '<' && /^([a-z/!]|$)/.test(markup.charAt(at + 1))) {
        this.#state = markup.startsWith('<!--', at) ? 'comment' : 'name'
        this.#tag = ''
      }
    } else if (this.#state === 'comment') {
      if (markup.startsWith('-->', at)) this.#state = 'element'
    } else if (this.#state === 'raw') {
      if (markup.startsWith(`</${this.#tag}`, at)) this.#state = 'element'
    } else if (this.#state === 'value') {
      if (character === this.#quote) this.#state = 'tag'
      else this.value += character
    } else if (character === '>') {
      this.#state = this.#tag === 'script' || this.#tag === 'style' ? 'raw' : 'element'
    } else if (this.#state === 'name') {
      if (isSpace) this.#state = 'tag'
      else this.#tag += character
    } else if (this.#state === 'equals') {
      if (!isSpace) this.#openValue(character)
    } else if (character === '=') {
      this.#attribute = /([\w:-]+)\s*$/.exec(markup.slice(0, at))?.[1] ?? ''
      this.#state = 'equals'
    }
  }

  #openValue(character: string): void {
    this.#state = character === '"' || character === "'" ? 'value' : 'tag'
    this.#quote = character
    this.value = ''
  }
}
