import { hasTimeLayout, toInstant, writtenInstant } from '../text/instant.ts'
import { composed, percentDecoded, readablePath, spelledBoolean, spelledNumber, unpadded } from '../text/spelling.ts'

export type Equality = (actual: unknown, expected: unknown) => boolean

const STRICT_ISO_TIME = /^[\d-]{10}(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/

/**
 * Equality across spellings: of an instant, of an accent, and of a boolean or number as text.
 * Text equals only the number that prints as it, since "007" and "90.750" are codes of their own. A number is also found
 * by "90.750", which is how a CSV file may have spelled it.
 */
export function same(actual: unknown, expected: unknown): boolean {
  if (actual === expected) return true
  if (typeof expected !== 'string') return typeof actual === 'string' && spells(actual, expected)
  if (typeof actual !== 'string') return spells(typeof actual === 'number' ? unpadded(expected) : expected, actual)
  const instant = writtenInstant(expected)
  return instant === undefined ? composed(actual) === composed(expected) : instant === writtenInstant(actual)
}

/** Equality of two paths, whether or not their letters are percent-encoded. */
export function samePath(actual: unknown, expected: unknown): boolean {
  if (typeof actual !== 'string' || typeof expected !== 'string') return same(actual, expected)
  return same(readablePath(actual), readablePath(expected))
}

/** Equality of two paths as the router sees them: segment by segment, decoded, and without a trailing slash. */
export function sameRoute(actual: unknown, expected: unknown): boolean {
  if (typeof actual !== 'string' || typeof expected !== 'string') return same(actual, expected)
  const segments = (path: string): string[] =>
    path
      .replace(/(?<=.)\/$/, '')
      .split('/')
      .map(percentDecoded)
  return actual === expected || sameContent(segments(actual), segments(expected))
}

/** Equality by content for lists and objects, whose keys must also be in the same order. */
export function sameContent(actual: unknown, expected: unknown, equal: Equality = same): boolean {
  if (typeof expected !== 'object' || expected === null) return equal(actual, expected)
  if (typeof actual !== 'object' || actual === null || Array.isArray(actual) !== Array.isArray(expected)) return false
  const [left, right] = [Object.entries(actual), Object.entries(expected)]
  return (
    left.length === right.length &&
    left.every(([key, value], index) => key === right[index]?.[0] && sameContent(value, right[index][1]))
  )
}

/** Negative, zero or positive; NaN, which fails every comparison, for values that have no order. */
export function order(actual: unknown, expected: unknown): number {
  if (typeof actual === 'number' && typeof expected === 'number') return actual - expected
  if (writtenInstant(expected) !== undefined || writtenInstant(actual) !== undefined) {
    const [left, right] = [toInstant(actual), toInstant(expected)]
    if (left !== undefined && right !== undefined) return left - right
  }
  if (typeof actual === 'string' && typeof expected === 'string')
    return actual < expected ? -1 : Number(actual > expected)
  return (spelledNumber(actual) ?? Number.NaN) - (spelledNumber(expected) ?? Number.NaN)
}

/**
 * Whether an index can find the cells that equal a value. It holds "true" and "TRUE" under different keys. One
 * written by version 0.1.0 also holds decomposed accents, and times other than strict ISO 8601, as they were spelled.
 */
export function isIndexable(value: unknown): boolean {
  if (spelledBoolean(value) !== undefined) return false
  if (typeof value !== 'string') return true
  if (hasTimeLayout(value)) return STRICT_ISO_TIME.test(value) && writtenInstant(value) !== undefined
  return composed(value) === value
}

function spells(text: string, value: unknown): boolean {
  if (typeof value === 'number') return String(value) === text
  return typeof value === 'boolean' && spelledBoolean(text) === value
}
