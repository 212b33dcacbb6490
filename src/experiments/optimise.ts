import type { StoreEnv } from '../store/env.ts'
import { siteStore } from '../store/env.ts'
import { noteWrittenInIsolate } from '../store/isolate/site-reader.ts'
import type { Move, Optimised } from '../store/record/experiments.ts'
import type { CounterEnv } from './call-counters.ts'
import { countVisitors, readCounts } from './call-counters.ts'
import type { WantedArms } from './counts.ts'
import { isDue, LEAST_VISITORS, nextShares } from './statistics/next-shares.ts'
import type { ArmCount } from './statistics/periods.ts'
import { toPeriods, totalOf } from './statistics/periods.ts'

/** The tick's work: moves the weights of the experiments that have had enough new visitors. */
export async function optimise(env: StoreEnv & CounterEnv, experiments: Optimised[]): Promise<void> {
  // Publishing and the first view report the missing binding. Here it would be logged every minute.
  if (!env.EXPERIMENTS) return
  const wanted = ({ key, arms }: Optimised): WantedArms => ({ key, arms })
  const visitors = await countVisitors(env, experiments.map(wanted))
  const due = experiments
    .map((experiment, index) => ({ ...experiment, visitors: visitors[index] ?? [] }))
    .filter((one) => isDue(one.visitors, one.moved?.visitors))
  if (due.length === 0) return
  const counts = await readCounts(env, due.map(wanted))
  const moves = due.map(
    (one, index): Move => ({ ...wanted(one), visitors: one.visitors, weights: weightsOf(one, counts[index] ?? []) }),
  )
  noteWrittenInIsolate(await siteStore(env).moveWeights(moves))
}

function weightsOf({ arms, moved }: Optimised, counts: ArmCount[]): Move['weights'] {
  return [...Map.groupBy(counts, ({ segment }) => segment)]
    .filter(([, inSegment]) => totalOf(inSegment).visitors >= LEAST_VISITORS)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([segment, inSegment]) => {
      const inForce = moved?.weights.find((one) => one.segment === segment)?.shares
      return { segment, shares: nextShares(toPeriods(arms, inSegment), arms.length, inForce) }
    })
}
