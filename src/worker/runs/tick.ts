import { messageOf } from '../../core/errors.ts'
import { createLogger } from '../../core/log.ts'
import { runStore, siteStore } from '../../store/env.ts'
import { noteWrittenInIsolate } from '../../store/read/site-reader.ts'
import type { RunRecord } from '../../store/runs/run.ts'
import type { Env } from '../env.ts'
import { handOver, instanceId, launch } from './launch.ts'

const log = createLogger('run')

/** The one cron trigger: starts the runs that are due, restarts those that have stalled, and prunes. */
export async function tick(env: Env, time: number): Promise<void> {
  const active = await siteStore(env).activeRuns()
  const starting = siteStore(env)
    .createDueRuns(time)
    .then((runs) => Promise.all(runs.map((run) => launch(env, run))))
  // Apart, so that one failing holds up none of the others.
  for (const outcome of await Promise.allSettled([starting, prune(env), ...active.map((run) => revive(env, run))])) {
    if (outcome.status === 'rejected')
      log.error('Part of a tick failed, and is left to the next', { error: messageOf(outcome.reason) })
  }
}

/** A Workflow instance may say that it is running long after it has died, so the run's own heartbeat decides. */
async function revive(env: Env, run: RunRecord): Promise<void> {
  const instance = await env.RUNS.get(instanceId(run)).catch(() => undefined)
  if ((await instance?.status())?.status === 'queued') return
  if (await runStore(env, run.id).isAlive()) return
  log.warn('A run has stalled, and is restarted', { run: run.id })
  await handOver(env, run)
}

async function prune(env: Env): Promise<void> {
  for (const { id } of await siteStore(env).expiredRuns()) {
    await runStore(env, id).destroy()
    await siteStore(env).forgetRun(id)
  }
  noteWrittenInIsolate(await siteStore(env).tidy())
}
