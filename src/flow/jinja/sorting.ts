import { order } from './comparisons.ts'
import { isTruthy, kept, numeric, plain, repr } from './values.ts'

/** Where Python would refuse a mixed list: numbers, text, lists, mappings, and then what is missing. */
function rank(value: unknown): number {
  if (numeric(value) !== undefined) return 0
  if (typeof plain(value) === 'string') return 1
  return Array.isArray(value) ? 2 : value ? 3 : 4
}

function orderAny(a: unknown, b: unknown): number {
  return rank(a) - rank(b) || (rank(a) < 3 ? order(a, b) : order(repr(a), repr(b)))
}

/** A stable sort by several keys, the first of which matters most. */
export function sorted<T>(items: T[], keysOf: (item: T) => unknown[], reverse?: unknown): T[] {
  const direction = isTruthy(reverse) ? -1 : 1
  return items
    .map((item) => ({ item, keys: keysOf(item) }))
    .sort((a, b) => direction * a.keys.reduce<number>((found, key, at) => found || orderAny(key, b.keys[at]), 0))
    .map(({ item }) => item)
}

export function foldCase(value: unknown, caseSensitive: unknown): unknown {
  const text = plain(value)
  return typeof text === 'string' && !isTruthy(caseSensitive) ? kept(text.toLowerCase()) : value
}
