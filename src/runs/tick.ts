import { messageOf } from '../core/faults/errors.ts'
import { createLogger } from '../core/logging/log.ts'
import { runStore, siteStore } from '../store/env.ts'
import { noteWrittenInIsolate } from '../store/isolate/site-reader.ts'
import type { RunEnv } from './env.ts'
import type { RunRecord } from './record/run.ts'
import { handOver, instanceId, launch } from './workflow/launch.ts'

const log = createLogger('run')

/** The one cron trigger: starts the runs that are due, restarts those that have stalled, prunes, and moves weights. */
export async function tick(env: RunEnv, time: number): Promise<void> {
  const { active, created, expired, optimised, keys } = await siteStore(env).tick(time)
  noteWrittenInIsolate(keys)
  const parts = [
    ...created.map((run) => launch(env, run)),
    prune(env, expired),
    optimised.length > 0 && import('../experiments/optimise.ts').then(({ optimise }) => optimise(env, optimised)),
    ...active.map((run) => restartIfStalled(env, run)),
  ]
  // `allSettled`, so that one failure does not stop the other tasks.
  for (const outcome of await Promise.allSettled(parts)) {
    if (outcome.status === 'rejected')
      log.error('A task of the cron trigger failed. The next tick retries it', { error: messageOf(outcome.reason) })
  }
}

/** A Workflow instance may say that it is running long after it has died, so the run's own heartbeat decides. */
async function restartIfStalled(env: RunEnv, run: RunRecord): Promise<void> {
  const instance = await env.RUNS.get(instanceId(run)).catch(() => undefined)
  if ((await instance?.status())?.status === 'queued') return
  if (await runStore(env, run.id).isAlive()) return
  log.warn('A run has stalled, and is restarted', { run: run.id })
  await handOver(env, run)
}

async function prune(env: RunEnv, expired: RunRecord[]): Promise<void> {
  for (const { id } of expired) {
    await runStore(env, id).destroy()
    await siteStore(env).forgetRun(id)
  }
}
