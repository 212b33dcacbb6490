import { toInstant } from '../instant.ts'

/** Strict equality, except that two spellings of one instant are equal. */
export function same(actual: unknown, expected: unknown): boolean {
  if (actual === expected) return true
  const instant = toInstant(expected)
  return instant !== undefined && instant === toInstant(actual)
}

/** Equality by content for lists and objects, whose keys must also be in the same order. */
export function sameContent(actual: unknown, expected: unknown): boolean {
  if (typeof expected !== 'object' || expected === null) return same(actual, expected)
  return typeof actual === 'object' && JSON.stringify(actual) === JSON.stringify(expected)
}

/** Negative, zero or positive; NaN, which fails every comparison, for values of different kinds. */
export function order(actual: unknown, expected: unknown): number {
  if (typeof actual === 'number' && typeof expected === 'number') return actual - expected
  if (typeof actual !== 'string' || typeof expected !== 'string') return Number.NaN
  const left = toInstant(actual)
  const right = toInstant(expected)
  if (left !== undefined && right !== undefined) return left - right
  return actual < expected ? -1 : Number(actual > expected)
}

/** Requests carry only text, so a value from a placeholder takes the type of what it is compared with. */
export function asTypeOf(actual: unknown, value: unknown): unknown {
  if (typeof actual === 'string') return typeof value === 'number' ? String(value) : value
  if (typeof actual !== 'number' || typeof value !== 'string') return value
  return String(Number(value)) === value ? Number(value) : value
}
