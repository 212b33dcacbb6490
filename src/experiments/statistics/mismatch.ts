import jStat from 'jstat'
import type { Period } from './periods.ts'
import { sum } from './periods.ts'

const MISMATCH_BELOW = 0.001
const FEW_VISITORS = 10

/** Chi-squared is far off for an arm of a few visitors. Alone, it would call one early visitor at a share of 1% a mismatch. */
export function isMismatch(periods: Period[]): boolean {
  return mismatchChance(periods) < MISMATCH_BELOW && mismatchChance(periods, FEW_VISITORS) < MISMATCH_BELOW
}

/**
 * The chance of a split of visitors at least this far from the shares that were in force, by chi-squared.
 * @param least Leaves out the arms that neither have nor should have this many.
 */
export function mismatchChance(periods: Period[], least = 0): number {
  const cells = (periods[0]?.shares ?? []).map((_share, arm) => {
    const inForce = periods.filter(({ shares }) => shares[arm])
    const expectedIn = ({ shares, counts }: Period): number =>
      (sum(counts, ({ visitors }, other) => (shares[other] ? visitors : 0)) * (shares[arm] ?? 0)) /
      sum(shares, (share) => share)
    return { seen: sum(inForce, ({ counts }) => counts[arm]?.visitors ?? 0), expected: sum(inForce, expectedIn) }
  })
  const tested = cells.filter(({ seen, expected }) => expected > 0 && Math.max(seen, expected) >= least)
  const statistic = sum(tested, ({ seen, expected }) => (seen - expected) ** 2 / expected)
  return tested.length < 2 ? 1 : 1 - jStat.chisquare.cdf(statistic, tested.length - 1)
}
