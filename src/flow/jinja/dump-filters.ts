import { handleItems, nested, reserve } from './budget.ts'
import { type Builtins, takes } from './builtin.ts'
import { sorted } from './sorting.ts'
import { findAll, join, repeat, size, splitLines, substitute } from './strings.ts'
import { Dict, Frozen, isNone, isTuple, Markup, numeric, plain, print, repr, toInteger, wrong } from './values.ts'

const WIDTH = 80

const sortedPairs = (dict: Dict): [unknown, unknown][] => sorted(dict.pairs(), ([key]) => [key])

function jsonEscape(unit: string): string {
  const short = JSON.stringify(unit).slice(1, -1)
  return short === unit ? `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}` : short
}

/** As Jinja2's: keys sorted, and everything but plain ASCII escaped, the characters of markup too. */
function toJson(subject: unknown, indent: string | undefined, margin = '\n'): string {
  const value = plain(subject)
  handleItems(1)
  if (typeof value === 'string') return `"${substitute(value, /[^ -~]|["\\<>&']/g, jsonEscape)}"`
  if (value === null || typeof value === 'boolean') return String(value)
  if (numeric(value) !== undefined) return repr(value).replace('inf', 'Infinity').replace('nan', 'NaN')
  if (!Array.isArray(value) && !(value instanceof Dict)) throw wrong(value, 'cannot be written as JSON')
  const [inner, outer] = indent === undefined ? ['', ''] : [margin + indent, margin]
  reserve(inner.length)
  const write = (item: unknown): string => nested(() => toJson(item, indent, inner))
  const glue = `,${inner || ' '}`
  const inside = Array.isArray(value)
    ? join(value, write, glue)
    : join(
        sortedPairs(value),
        ([key, item]) => `${write(typeof plain(key) === 'string' ? key : write(key))}: ${write(item)}`,
        glue,
      )
  const [open, close] = Array.isArray(value) ? '[]' : '{}'
  return `${open}${inside && inner + inside + outer}${close}`
}

/** Python's `pformat`. `column` is where the value starts, and `after` is the room for what follows its last line. */
function pretty(value: unknown, column: number, after: number, width = WIDTH): string {
  handleItems(1)
  if (width === WIDTH) {
    const flat = pretty(value, 0, 0, Number.POSITIVE_INFINITY)
    if (size(flat) <= width - column - after) return flat
    if (typeof value === 'string' && value) return prettyText(value, column, after)
  }
  const isDict = value instanceof Dict
  if (!isDict && (!Array.isArray(value) || (value instanceof Frozen && !isTuple(value)))) return repr(value)
  const entries = isDict
    ? sortedPairs(value).map(([key, item]) => [`${repr(key)}: `, item])
    : value.map((item) => ['', item])
  const [open, close] = isDict ? ['{', '}'] : isTuple(value) ? ['(', entries.length === 1 ? ',)' : ')'] : ['[', ']']
  const write = ([label, item]: unknown[], at: number): string =>
    label + pretty(item, column + 1 + size(print(label)), at === entries.length - 1 ? after + close.length : 1, width)
  return open + nested(() => join(entries, write, width === WIDTH ? `,\n${repeat(' ', column + 1)}` : ', ')) + close
}

/** Long text becomes several literals, in parentheses if it stands alone. */
function prettyText(text: string, column: number, after: number): string {
  const bracket = column === 0 ? 1 : 0
  const lines = splitLines(text, true)
  const pieces: string[] = []
  for (const [index, line] of lines.entries()) {
    const words = findAll(line, /\S+\s*|\s+/g)
    let piece = ''
    for (const [at, word] of words.entries()) {
      const isLast = index === lines.length - 1 && at === words.length - 1
      const fits = size(repr(piece + word)) <= WIDTH - column - bracket - (isLast ? after + bracket : 0)
      if (piece && !fits) pieces.push(piece)
      piece = fits ? piece + word : word
    }
    pieces.push(piece)
  }
  const joined = join(pieces, repr, `\n${repeat(' ', column + bracket)}`)
  return bracket && pieces.length > 1 ? `(${joined})` : joined
}

export const DUMP_FILTERS: Builtins = {
  tojson: takes(
    'indent?',
    (value, indent) =>
      new Markup(
        toJson(
          value,
          isNone(indent) ? undefined : typeof indent === 'string' ? indent : repeat(' ', toInteger(indent)),
        ),
      ),
  ),
  pprint: takes('', (value) => pretty(value, 0, 0)),
}
