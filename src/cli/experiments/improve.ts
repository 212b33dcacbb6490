import { setTimeout as sleep } from 'node:timers/promises'
import * as v from 'valibot'
import { SECOND } from '../../core/async/time.ts'
import { RunRequestSchema } from '../../runs/requests/run-request.ts'
import type { AdminClient } from '../admin-client.ts'
import { oneLine, report, UserError } from '../output.ts'

const RunSchema = v.object({
  status: v.string(),
  error: v.nullish(v.string()),
  output_revision: v.nullish(v.number()),
  warnings: v.array(v.string()),
})

/** Runs each schedule over an experiment now, and waits for it to end. */
export async function improve(client: AdminClient, key: string): Promise<void> {
  const call = async (method: string, path: string, body?: unknown): Promise<unknown> =>
    (await client.send(method, path, JSON.stringify(body))).json()
  const input = `experiment:${key}`
  let isFound = false
  for (const { name } of await client.list('schedules')) {
    const request = v.parse(
      v.object(RunRequestSchema.entries),
      await call('GET', `/schedules/${encodeURIComponent(name)}`),
    )
    if (request.input !== input) continue
    isFound = true
    const { id } = v.parse(v.object({ id: v.string() }), await call('POST', '/runs', request))
    report(`Running ${request.flow}, as the schedule "${name}" does`)
    let run: v.InferOutput<typeof RunSchema>
    do {
      await sleep(SECOND / 2)
      run = v.parse(RunSchema, await call('GET', `/runs/${id}`))
    } while (run.status === 'queued' || run.status === 'running')
    for (const warning of run.warnings) report(`warning: ${oneLine(warning)}`)
    if (run.status !== 'succeeded') throw new UserError(oneLine(run.error ?? `The run was ${run.status}`))
    report(run.output_revision ? `The dataset "${request.output}" has changed` : 'There was nothing to change')
  }
  if (!isFound) throw new UserError(`No schedule has "input: ${input}"`)
}
