import { handleItems } from './budget.ts'
import { cut, findAll, size } from './strings.ts'

const BLANK = '[\\t-\\r ]'
const LETTER = '[\\p{L}_]'
const IN_WORD = '[\\p{L}\\p{N}_]'
const DASH = `(?<=${IN_WORD}|[!"'&.,?])(?=-{2,}${IN_WORD})`
const AFTER_HYPHEN = `(?<=(?:${LETTER}|${LETTER}-)${LETTER}-)(?=${LETTER}-?${LETTER})`
const WORDS = /[\t-\r ]+|[^\t-\r ]+/g
const WORD_PARTS = new RegExp(`${BLANK}+|${DASH}-+|.+?(?:${AFTER_HYPHEN}|${DASH}|(?=${BLANK}|$))`, 'gsu')

/** Breaks one line where Python's `textwrap` does. */
export function wrap(text: string, width: number, breakLongWords: boolean, breakOnHyphens: boolean): string[] {
  if (width < 1) throw new RangeError('The width must be at least 1')
  const waiting = findAll(text, breakOnHyphens ? WORD_PARTS : WORDS).reverse()
  const lines: string[] = []
  while (waiting.length > 0) {
    handleItems(32)
    if (lines.length > 0 && waiting.at(-1)?.trim() === '') waiting.pop()
    const line: string[] = []
    let room = width
    let next = waiting.pop()
    for (; next !== undefined && size(next) <= room; next = waiting.pop()) {
      line.push(next)
      room -= size(next)
    }
    if (next !== undefined) {
      const isLong = size(next) > width
      let taken = isLong && breakLongWords ? cut(next, 0, room) : isLong && line.length === 0 ? next : ''
      const hyphen = taken.lastIndexOf('-')
      if (breakLongWords && breakOnHyphens && /[^-]/.test(taken.slice(0, Math.max(hyphen, 0))))
        taken = taken.slice(0, hyphen + 1)
      if (taken || (isLong && breakLongWords)) line.push(taken)
      if (taken !== next) waiting.push(next.slice(taken.length))
    }
    if (line.at(-1)?.trim() === '') line.pop()
    if (line.length > 0) lines.push(line.join(''))
  }
  return lines
}
