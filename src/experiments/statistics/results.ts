import type { Experiment } from '../model/definition.ts'
import { sharesOf } from '../model/live.ts'
import type { Judgement } from './judge.ts'
import { isAhead, isBehind, judge, NEGLIGIBLE_LIFT } from './judge.ts'
import type { ArmCount } from './periods.ts'
import { sum, toPeriods, totalOf } from './periods.ts'

/** How a variant stands against the control. */
export const STANDINGS = ['control', 'ahead', 'undecided', 'behind'] as const

export interface VariantResult {
  name: string
  id: string
  standing: (typeof STANDINGS)[number]
  visitors: number
  conversions: number
  rate: number
  /** The sum of its conversions' values. */
  value: number
  lift: number | null
  interval: [number, number] | null
  chance_to_win: number | null
  /** Its share of new visitors. */
  weight: number
}

export interface Results {
  verdict: Judgement['verdict']
  winner: string | null
  srm_p: number
  visitors_needed: number | null
  /** The verdict in plain words. */
  summary: string
  variants: VariantResult[]
}

/** The results of an experiment, for one segment or else for all visitors. */
export function resultsOf(experiment: Experiment, all: ArmCount[], segment?: string): Results {
  const running = experiment.variants.filter(({ isWaiting }) => !isWaiting)
  const counts = all.filter((count) => (segment ?? count.segment) === count.segment)
  const judged = judge(
    toPeriods(
      running.map(({ id }) => id),
      counts,
    ),
    running.length,
  )
  // Over several segments, a variant's share is theirs by their numbers of visitors.
  const everyone = totalOf(counts).visitors
  const parts = [...Map.groupBy(counts, (count) => count.segment)].map(([name, inSegment]) => ({
    shares: sharesOf(running, experiment, name),
    size: totalOf(inSegment).visitors / everyone,
  }))
  const variants = running.map(({ name, id }, index): VariantResult => {
    const own = counts.filter(({ arm }) => arm === id)
    const { visitors, conversions } = totalOf(own)
    const against = judged.comparisons[index - 1]
    return {
      name,
      id,
      standing: !against ? 'control' : isAhead(against) ? 'ahead' : isBehind(against) ? 'behind' : 'undecided',
      visitors,
      conversions,
      rate: conversions / (visitors || 1),
      value: sum(own, ({ value }) => value),
      lift: against?.lift ?? null,
      interval: against?.interval ?? null,
      chance_to_win: against?.chanceToWin ?? null,
      weight: everyone
        ? sum(parts, ({ shares, size }) => (shares[index] ?? 0) * size)
        : (sharesOf(running, experiment, segment ?? '')[index] ?? 0),
    }
  })
  const results = {
    verdict: judged.verdict,
    winner: variants[judged.winner ?? -1]?.name ?? null,
    srm_p: judged.mismatchChance,
    visitors_needed: judged.visitorsNeeded ?? null,
    variants,
  }
  return { ...results, summary: summarise(results) }
}

function summarise({ verdict, winner, visitors_needed: needed, variants }: Omit<Results, 'summary'>): string {
  const percent = (share = 0): string =>
    `${Math.abs(share) < 0.01 ? (100 * share).toFixed(1) : Math.round(100 * share)}%`
  const won = variants.find(({ name }) => name === winner)
  if (verdict === 'mismatch')
    return 'Visitors are not split as the weights say, so these results cannot be trusted. Look for a variant that fails, redirects, or whose region finds nothing.'
  if (won?.interval) {
    const [low, high] = won.interval
    return `${won.name} is ahead by ${percent(won.lift ?? 0)}, between ${percent(low)} and ${percent(high)}.`
  }
  if (won?.standing === 'control') return `${won.name}, the control, is ahead of every other variant.`
  if (won) return `${won.name} is ahead: the control has had no conversion.`
  if (verdict === 'no_difference') return `No variant beats the control by as much as ${percent(NEGLIGIBLE_LIFT)}.`
  if (variants.length < 2) return 'There is no second variant to compare yet.'
  if (totalOf(variants).visitors === 0) return 'No visitor has been counted yet.'
  if (needed === null) return 'There are too few conversions to tell yet.'
  return `No answer yet. At these rates it needs about ${Number(needed.toPrecision(2)).toLocaleString('en-US')} more visitors.`
}
