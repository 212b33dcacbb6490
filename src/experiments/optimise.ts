import type { StoreEnv } from '../store/env.ts'
import { siteStore } from '../store/env.ts'
import { noteWrittenInIsolate } from '../store/isolate/site-reader.ts'
import type { Move, Optimised } from '../store/record/experiments.ts'
import type { CounterEnv } from './counters.ts'
import { readCounts } from './counters.ts'
import { toPeriods, totalOf } from './statistics/periods.ts'
import { thompsonShares } from './statistics/thompson.ts'

const LEAST_VISITORS = 100
// Each move starts a period, which every reading of the counts must go through, and costs a KV write.
const LEAST_GROWTH = 1.05

/** The tick's work: moves the weights of the experiments that have had enough new visitors. */
export async function optimise(env: StoreEnv & CounterEnv, experiments: Optimised[]): Promise<void> {
  const all = await readCounts(env, experiments)
  const moves = experiments.flatMap(({ key, arms, moved }, index): Move[] => {
    const counts = all[index] ?? []
    const { visitors } = totalOf(counts)
    const hasSameArms = String(moved?.arms) === String(arms)
    if (visitors < LEAST_VISITORS || (moved && hasSameArms && visitors < moved.visitors * LEAST_GROWTH)) return []
    const weights = [...Map.groupBy(counts, ({ segment }) => segment)]
      .filter(([, inSegment]) => totalOf(inSegment).visitors >= LEAST_VISITORS)
      .map(([segment, inSegment]): [string, Record<string, number>] => {
        const shares = thompsonShares(toPeriods(arms, inSegment), arms.length)
        return [segment, Object.fromEntries(arms.map((id, arm) => [id, Number(shares[arm]?.toFixed(4))]))]
      })
    return [{ key, arms, visitors, weights }]
  })
  if (moves.length > 0) noteWrittenInIsolate(await siteStore(env).moveWeights(moves))
}
