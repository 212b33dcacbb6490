import type { Comparison } from './compare.ts'
import { compare, halfWidth } from './compare.ts'
import { isMismatch, mismatchChance } from './mismatch.ts'
import type { Period } from './periods.ts'
import { totalOf } from './periods.ts'

export const VERDICTS = ['collecting', 'winner', 'no_difference', 'mismatch'] as const

export interface Judgement {
  verdict: (typeof VERDICTS)[number]
  /** The index of the arm that won. The control wins when every other has lost. */
  winner: number | undefined
  mismatchChance: number
  /** For each arm but the control. */
  comparisons: Comparison[]
  /** About how many more visitors a verdict needs, if the rates stay as they are. */
  visitorsNeeded: number | undefined
}

const ALPHA = 0.05
/** A lift that is surely smaller than this counts as no difference. */
export const NEGLIGIBLE_LIFT = 0.05
const MOST_GROWTH = 1e6

/** What an experiment's counts say. The first arm is the control. */
export function judge(periods: Period[], arms: number): Judgement {
  // Bonferroni: each further variant is one more chance of a false winner.
  const alpha = ALPHA / Math.max(arms - 1, 1)
  const comparisons = Array.from({ length: Math.max(arms - 1, 0) }, (_, index) => compare(periods, index + 1, alpha))
  const found = { mismatchChance: mismatchChance(periods), comparisons, winner: undefined, visitorsNeeded: undefined }
  if (isMismatch(periods)) return { ...found, verdict: 'mismatch' }
  const [best] = comparisons.filter(isAhead).sort((a, b) => b.lift - a.lift)
  if (best) return { ...found, verdict: 'winner', winner: comparisons.indexOf(best) + 1 }
  if (arms > 1 && comparisons.every(isBehind)) return { ...found, verdict: 'winner', winner: 0 }
  const open = comparisons.filter((one) => !isBehind(one) && !isNegligible(one))
  if (arms > 1 && open.length === 0) return { ...found, verdict: 'no_difference' }
  const [leader] = open.toSorted((a, b) => b.lift - a.lift)
  const growth = leader && growthNeeded(leader, alpha)
  const visitors = totalOf(periods.flatMap(({ counts }) => counts)).visitors
  return { ...found, verdict: 'collecting', visitorsNeeded: growth && Math.ceil(visitors * (growth - 1)) }
}

/** With no interval, the control has had none of the many conversions that it should have had if the two were equal. */
export function isAhead({ isReliable, interval }: Comparison): boolean {
  return isReliable && (interval === null || interval[0] > 0)
}

export function isBehind({ isReliable, interval }: Comparison): boolean {
  return isReliable && interval !== null && interval[1] < 0
}

function isNegligible({ isReliable, interval }: Comparison): boolean {
  return isReliable && interval !== null && Math.max(...interval.map(Math.abs)) < NEGLIGIBLE_LIFT
}

/** By what factor the visitors must grow for the interval to leave out zero, or to lie within the negligible. */
function growthNeeded({ lift, standardError, visitors, isReliable }: Comparison, alpha: number): number | undefined {
  const wanted = Math.max(Math.abs(lift), NEGLIGIBLE_LIFT - Math.abs(lift))
  for (let growth = 1.05; isReliable && growth < MOST_GROWTH; growth *= 1.05)
    if (halfWidth(standardError / Math.sqrt(growth), visitors * growth, alpha) < wanted) return growth
  return undefined
}
