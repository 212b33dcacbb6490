import { Cron } from 'croner'
import * as v from 'valibot'
import { type Fault, messageOf } from '../core/errors.ts'
import { toFaults } from '../core/schema.ts'
import { DAY, MINUTE } from '../core/time.ts'
import { RunRequestSchema, requestFaults } from './run-request.ts'

export const ScheduleSchema = v.strictObject({
  format: v.optional(v.literal(1)),
  cron: v.string(),
  timezone: v.optional(v.string()),
  /** Asks the model only about the rows whose input, flow or model has changed. */
  incremental: v.optional(v.boolean()),
  /** Also runs at the first tick, instead of waiting for its first time. */
  immediate: v.optional(v.boolean()),
  ...RunRequestSchema.entries,
})

export type Schedule = v.InferOutput<typeof ScheduleSchema>

export function checkSchedule(document: unknown): { schedule?: Schedule; faults: Fault[] } {
  const parsed = v.safeParse(ScheduleSchema, document)
  if (!parsed.success) return { faults: toFaults(parsed.issues) }
  const schedule = parsed.output
  const faults = requestFaults(schedule)
  try {
    new Intl.DateTimeFormat('en', { timeZone: schedule.timezone })
  } catch {
    return { faults: [...faults, { path: ['timezone'], message: 'Expected a time zone such as "Europe/Berlin"' }] }
  }
  try {
    if (!clockOf(schedule).nextRun()) faults.push({ path: ['cron'], message: 'No date ever matches this' })
  } catch (error) {
    faults.push({ path: ['cron'], message: `Expected five fields, such as "0 9 * * MON-FRI" (${messageOf(error)})` })
  }
  return { schedule, faults }
}

/** The last of a schedule's times that is after `since` and not after `now`. */
export function latestSlot(schedule: Schedule, since: number, now: number): number | undefined {
  const clock = clockOf(schedule)
  const next = (time: number): number => clock.nextRun(new Date(time))?.getTime() ?? Number.POSITIVE_INFINITY
  if (next(since) > now) return undefined
  // Looking back a little at a time spares walking through every slot of a long gap.
  for (const span of [5 * MINUTE, 120 * MINUTE, 2 * DAY, 64 * DAY, Number.POSITIVE_INFINITY]) {
    let latest: number | undefined
    for (let slot = next(Math.max(since, now - span)); slot <= now && slot > (latest ?? since); slot = next(slot))
      latest = slot
    if (latest !== undefined) return latest
  }
  return undefined
}

function clockOf({ cron, timezone = 'UTC' }: Schedule): Cron {
  // The library would take text with a colon for a single date.
  if (cron.includes(':')) throw new SyntaxError('a colon has no place in it')
  return new Cron(cron, { timezone, mode: '5-part' })
}
