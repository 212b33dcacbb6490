import type { CounterEnv } from '../experiments/call-counters.ts'
import type { StoreEnv } from '../store/env.ts'

/** The bindings and settings of code that starts and executes runs. */
export interface RunEnv extends StoreEnv, CounterEnv {
  RUNS: Workflow<{ id: string; attempt: number }>
  /** The subrequests that one Workflow instance of a run may make to other hosts. Set 45 on the free plan. */
  EDGEBLOCKS_RUN_SUBREQUESTS?: string | number
}
