import { LIMITS } from '../../core/limits/limits.ts'
import { handleItems, handleText, hold, reserve } from './budget.ts'

// Text as Python counts it, by code point, and ways to build it that stop at the limit.

const ASTRAL = /[\ud800-\udbff][\udc00-\udfff]/
const MOST_ITEMS = LIMITS.templateSteps.max

export function size(text: string): number {
  handleText(text.length)
  if (!ASTRAL.test(text)) return text.length
  let count = 0
  for (const _ of text) count++
  return count
}

/** The code points from `start` up to `end`. Neither may be negative. */
export function cut(text: string, start: number, end = text.length): string {
  const offset = (count: number): number => {
    let at = 0
    for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1
    return at
  }
  return ASTRAL.test(text) ? text.slice(offset(start), offset(end)) : text.slice(start, end)
}

export function repeat(text: string, times: number): string {
  reserve(text.length * times)
  return times > 0 ? text.repeat(times) : ''
}

export function pad(text: string, width: number, align: string, fill = ' '): string {
  const gap = Math.max(width - size(text), 0)
  reserve(text.length + gap)
  const before = align === '<' ? 0 : align === '^' ? Math.floor(gap / 2) : gap
  return repeat(fill, before) + text + repeat(fill, gap - before)
}

/** Writes the items one by one, so that it stops as soon as the text is too long. */
export function join<T>(items: Iterable<T>, write: (item: T, index: number) => string, glue = ''): string {
  let text = ''
  let length = 0
  let index = 0
  const pieces: string[] = []
  for (const item of items) {
    const piece = (index ? glue : '') + write(item, index++)
    length += piece.length
    reserve(length)
    hold('inScopes', piece.length)
    // With `+=` alone, each piece would stay in memory as a node of its own.
    if (pieces.push(piece) === 1024) text += pieces.splice(0).join('')
  }
  hold('inScopes', -length)
  return text + pieces.join('')
}

export function concat(a: string, b: string): string {
  reserve(a.length + b.length)
  return a + b
}

/** `String.replace` for a global pattern, within the limits. */
export function substitute(text: string, pattern: RegExp, write: (...groups: string[]) => string): string {
  let end = 0
  const head = join(text.matchAll(pattern), (match) => {
    handleItems(4)
    const before = text.slice(end, match.index)
    end = match.index + match[0].length
    return before + write(...match)
  })
  return concat(head, text.slice(end))
}

/** The matches of a global pattern, within the limit on items. */
export function findAll(text: string, pattern: RegExp): string[] {
  const found: string[] = []
  handleText(text.length)
  for (const [match] of text.matchAll(pattern)) if (found.push(match) > MOST_ITEMS) break
  handleItems(found.length)
  return found
}

export function splitAt(text: string, separator: string): string[] {
  const pieces = text.split(separator, MOST_ITEMS + 1)
  handleItems(pieces.length)
  return pieces
}

const BREAKS = '\\n-\\r\\x1c-\\x1e\\x85\\u2028\\u2029'
const LINE = new RegExp(`[^${BREAKS}]*(?:\\r\\n|[${BREAKS}]|$)`, 'g')
const LINE_END = new RegExp(`(?:\\r\\n|[${BREAKS}])$`)

export function splitLines(text: string, keepEnds = false): string[] {
  const lines = findAll(text, LINE).filter(Boolean)
  return keepEnds ? lines : lines.map((line) => line.replace(LINE_END, ''))
}
