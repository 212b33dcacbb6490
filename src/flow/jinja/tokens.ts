import { trim } from '../python/text.ts'
import { spent } from './budget.ts'

export interface Token {
  /** A `mark` is an operator, a bracket, or the start or end of a tag. */
  type: 'text' | 'name' | 'string' | 'number' | 'mark' | 'end'
  value: string
  line: number
}

const OPENING = /\{([{%#])([-+]?)/g
const RAW = /\s*raw\s*(-?)%\}/y
const END_RAW = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g
const END_COMMENT = /(-?)#\}/g
const CLOSING = { '{': /(-?)\}\}/y, '%': /([-+]?)%\}/y }
const SPACE = /\s*/y
const IN_TAG = [
  // After a dot, digits are an index: `a.0.1`.
  ['number', /0[box][\da-f_]+|(?<!\.)\d[\d_]*(?:\.\d[\d_]*)?(?:e[-+]?\d+)?|\d+/iy],
  ['name', /\p{ID_Continue}+/uy],
  ['string', /"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'/sy],
  ['mark', /\*\*|\/\/|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y],
] as const

/** Splits a template as Jinja2 does with its default settings. Comments and `raw` end here. */
export function tokenize(template: string): Token[] {
  const source = template.replace(/\r\n?/g, '\n').replace(/\n$/, '')
  const tokens: Token[] = []
  let at = 0
  spent.line = 1
  const push = (type: Token['type'], value: string): void => {
    tokens.push({ type, value, line: spent.line })
  }
  /** Moves past the next match, if there is one. */
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at
    const match = pattern.exec(source)
    for (; match && at < pattern.lastIndex; at++) if (source[at] === '\n') spent.line++
    return match
  }
  const pushText = (start: number, end: number | undefined, control: string | undefined): void => {
    const text = source.slice(start, end)
    if (text) push('text', control === '-' ? trim(text, 'end') : text)
  }
  const closing = (pattern: RegExp, what: string): RegExpExecArray => {
    const match = take(pattern)
    if (!match) throw new SyntaxError(`${what} is not closed`)
    return match
  }

  /** Reads the inside of a tag, and returns the white space control at its end. */
  const readTag = (kind: '{' | '%'): string | undefined => {
    push('mark', `{${kind}`)
    for (let braces = 0; ; ) {
      take(SPACE)
      const end = braces === 0 && take(CLOSING[kind])
      if (end) {
        push('mark', kind === '{' ? '}}' : '%}')
        return end[1]
      }
      const start = at
      const [type] = IN_TAG.find(([, pattern]) => take(pattern)) ?? []
      const value = source.slice(start, at)
      if (!type)
        throw new SyntaxError(
          at === source.length
            ? 'A tag is not closed'
            : /["']/.test(source.charAt(at))
              ? 'A string is not closed'
              : `Unexpected "${source[at]}"`,
        )
      if (value === '{') braces++
      if (value === '}' && --braces < 0) throw new SyntaxError('Unexpected "}"')
      push(type, type === 'string' ? unescaped(value.slice(1, -1)) : value)
    }
  }

  for (;;) {
    const start = at
    const opening = take(OPENING)
    pushText(start, opening?.index, opening?.[2])
    if (!opening) break
    const raw = opening[1] === '%' && take(RAW)
    let control: string | undefined
    if (raw) {
      if (raw[1]) take(SPACE)
      const from = at
      const end = closing(END_RAW, '"raw"')
      pushText(from, end.index, end[1])
      control = end[2]
    } else control = opening[1] === '#' ? closing(END_COMMENT, 'A comment')[1] : readTag(opening[1] === '{' ? '{' : '%')
    if (control === '-') take(SPACE)
  }
  push('end', '')
  return tokens
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', a: '\x07', b: '\b', f: '\f', v: '\v', '\n': '' }

/** An escape that Python does not know keeps its backslash. */
function unescaped(text: string): string {
  return text.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{1,3}|N\{|.)/gs, (whole, code: string) => {
    if (/^\d/.test(code) && code < '8') return String.fromCodePoint(Number.parseInt(code, 8))
    const point = Number.parseInt(code.slice(1), 16)
    if (point <= 0x10ffff) return String.fromCodePoint(point)
    if (/^(?:[xuU]|N\{)/.test(code))
      throw new SyntaxError(`The escape ${whole} cannot be read. Write \\\\ for a backslash`)
    return ESCAPES[code] ?? ('\\\'"'.includes(code) ? code : whole)
  })
}
