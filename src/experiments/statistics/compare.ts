import jStat from 'jstat'
import type { Period } from './periods.ts'
import { sum } from './periods.ts'

/** A variant against the control. */
export interface Comparison {
  /** The relative change of the rate. */
  lift: number
  standardError: number
  chanceToWin: number
  /** It holds the true lift however often it is looked at. Null while the control has no conversion. */
  interval: [number, number] | null
  /** The visitors of the two in the periods that they shared. */
  visitors: number
  /** Whether there are enough conversions for the normal approximation, on which the interval rests. */
  isReliable: boolean
}

// The number of visitors at which the interval is tightest, as in GrowthBook.
const TUNING = 5000
const LEAST_EXPECTED = 10

/**
 * Compares the arm at `index` with the first. Each period has the same weight for both, so that a good week favours
 * neither. With one period, that is the plain comparison of two proportions.
 */
export function compare(periods: Period[], index: number, alpha: number): Comparison {
  const shared = periods.flatMap(({ counts: { 0: a, [index]: b } }) =>
    a?.visitors && b?.visitors ? { a, b, weight: (a.visitors * b.visitors) / (a.visitors + b.visitors) } : [],
  )
  const total = sum(shared, ({ weight }) => weight)
  const estimate = (arm: 'a' | 'b'): { rate: number; size: number } => ({
    rate: sum(shared, (one) => (one.weight * one[arm].conversions) / one[arm].visitors) / total,
    size: total ** 2 / sum(shared, (one) => one.weight ** 2 / one[arm].visitors),
  })
  const [{ rate: pa, size: na }, { rate: pb, size: nb }] = [estimate('a'), estimate('b')]
  const visitors = sum(shared, ({ a, b }) => a.visitors + b.visitors)
  const pooled = (pa * na + pb * nb) / (na + nb)
  const isReliable = Math.min(na, nb) * Math.min(pooled, 1 - pooled) >= LEAST_EXPECTED
  if (!(pa > 0)) return { lift: 0, standardError: 0, chanceToWin: 0.5, interval: null, visitors, isReliable }
  const lift = (pb - pa) / pa
  const standardError = Math.sqrt((pb * (1 - pb)) / nb / pa ** 2 + (((pa * (1 - pa)) / na) * pb ** 2) / pa ** 4)
  const half = halfWidth(standardError, visitors, alpha)
  return {
    lift,
    standardError,
    chanceToWin: lift === 0 ? 0.5 : jStat.normal.cdf(lift / standardError, 0, 1),
    interval: [lift - half, lift + half],
    visitors,
    isReliable,
  }
}

/** Half of the sequential interval, after this many visitors. */
export function halfWidth(standardError: number, visitors: number, alpha: number): number {
  const scaled = (visitors * (-2 * Math.log(alpha) + Math.log(1 - 2 * Math.log(alpha)))) / TUNING
  const q = scaled + 1
  return standardError * Math.sqrt((2 * q * Math.log(Math.sqrt(q) / alpha)) / scaled)
}
