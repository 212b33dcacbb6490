import { DAY, SECOND, sleep } from '../core/async/time.ts'
import { digest } from '../core/text/digest.ts'
import { own } from '../core/values/values.ts'
import { COUNTERS, type CounterSettings, type ExperimentCounter } from './counter.ts'
import type { TimedCount, WantedArms } from './counts.ts'
import type { CountedEvent } from './model/counted-event.ts'
import type { Experiment } from './model/definition.ts'
import { NO_COUNTERS } from './model/goal.ts'
import { sum } from './statistics/periods.ts'

/** The binding is optional: only experiments with a goal need it. */
export interface CounterEnv extends CounterSettings {
  EXPERIMENTS?: DurableObjectNamespace<ExperimentCounter>
}

const RETRY_WAITS = [SECOND / 5, SECOND, 5 * SECOND]

/**
 * Sends a visitor's events to their counter, and tries again if that fails.
 * @param address That of the client, for the limit on what one can add.
 */
export async function deliver(
  env: CounterEnv,
  id: string,
  address: string | undefined,
  events: CountedEvent[],
): Promise<void> {
  const visitor = (await digest(id)).slice(0, 32)
  // So short that hundreds of addresses share a hash, which also changes each day.
  const client = address && (await digest(`${Math.floor(Date.now() / DAY)} ${address}`)).slice(0, 6)
  const namespace = countersOf(env)
  for (let tries = 0; ; tries++) {
    try {
      // A stub that has failed stays broken, so each try gets a new one.
      const counter = namespace.getByName(String(Number.parseInt(visitor.slice(0, 4), 16) % COUNTERS))
      return await counter.record({ visitor, client }, events)
    } catch (error) {
      const wait = RETRY_WAITS[tries]
      // Cloudflare asks that an overloaded object is not tried again.
      if (wait === undefined || own(error, 'overloaded')) throw error
      await sleep(wait)
    }
  }
}

/** The counts of each experiment's running variants, from all the counters. */
export async function readCounts(env: CounterEnv, experiments: WantedArms[], byTime = false): Promise<TimedCount[][]> {
  if (experiments.length === 0) return []
  const answers = await askAll<TimedCount[][]>(env, (counter) => counter.read(experiments, byTime))
  return experiments.map((_experiment, index) => answers.flatMap((answer) => answer[index] ?? []))
}

/** The visitors of each arm of each experiment. Unlike `readCounts`, it costs the same however long they have run. */
export async function countVisitors(env: CounterEnv, experiments: WantedArms[]): Promise<number[][]> {
  const answers = await askAll<number[][]>(env, (counter) => counter.countVisitors(experiments))
  return experiments.map(({ arms }, index) =>
    arms.map((_id, arm) => sum(answers, (answer) => answer[index]?.[arm] ?? 0)),
  )
}

/** What to ask the counters for. */
export function armsOf({ key, variants }: Pick<Experiment, 'key' | 'variants'>): WantedArms {
  return { key, arms: variants.filter(({ isWaiting }) => !isWaiting).map(({ id }) => id) }
}

function askAll<T>(env: CounterEnv, ask: (counter: DurableObjectStub<ExperimentCounter>) => Promise<T>): Promise<T[]> {
  const namespace = countersOf(env)
  return Promise.all(Array.from({ length: COUNTERS }, (_, index) => ask(namespace.getByName(String(index)))))
}

function countersOf({ EXPERIMENTS }: CounterEnv): DurableObjectNamespace<ExperimentCounter> {
  if (!EXPERIMENTS) throw new Error(NO_COUNTERS)
  return EXPERIMENTS
}
