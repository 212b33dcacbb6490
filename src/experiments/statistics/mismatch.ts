import jStat from 'jstat'
import type { Period } from './periods.ts'
import { sum } from './periods.ts'

// Chi-squared is far off for an arm of a few visitors: one early visitor at a share of 1% would be a mismatch.
const LEAST_TESTED = 10

/** The chance of a split of visitors at least this far from the shares that were in force, by chi-squared. */
export function mismatchChance(periods: Period[]): number {
  const cells = (periods[0]?.shares ?? []).map((_share, arm) => {
    const inForce = periods.filter(({ shares }) => shares[arm])
    const expectedIn = ({ shares, counts }: Period): number =>
      (sum(counts, ({ visitors }, other) => (shares[other] ? visitors : 0)) * (shares[arm] ?? 0)) /
      sum(shares, (share) => share)
    return { seen: sum(inForce, ({ counts }) => counts[arm]?.visitors ?? 0), expected: sum(inForce, expectedIn) }
  })
  const tested = cells.filter(({ seen, expected }) => expected > 0 && Math.max(seen, expected) >= LEAST_TESTED)
  const statistic = sum(tested, ({ seen, expected }) => (seen - expected) ** 2 / expected)
  return tested.length < 2 ? 1 : 1 - jStat.chisquare.cdf(statistic, tested.length - 1)
}
