import { Cron } from 'croner'
import * as v from 'valibot'
import { DAY, MINUTE } from '../../core/async/time.ts'
import { field } from '../../core/blocks/field.ts'
import { type Fault, messageOf } from '../../core/faults/errors.ts'
import { toFaults, unknownKeys } from '../../core/faults/validate.ts'
import { RunRequestSchema, requestFaults } from './run-request.ts'
import { instantOfWallTime, latestWallTime } from './wall-clock.ts'

export const ScheduleSchema = v.strictObject({
  format: v.optional(v.literal(1)),
  cron: field.titled('Times', v.string(), { help: 'As cron: minute, hour, day, month, weekday.' }),
  timezone: field.titled('Time zone', v.optional(v.string())),
  incremental: field.titled('Only ask the model about rows that have changed', v.optional(v.boolean()), {
    help: 'A change of the flow or the model counts for every row.',
  }),
  immediate: field.titled('Also run once straight away', v.optional(v.boolean())),
  ...RunRequestSchema.entries,
})

export type Schedule = v.InferOutput<typeof ScheduleSchema>

export function checkSchedule(document: unknown): { schedule?: Schedule; faults: Fault[] } {
  // Unknown keys are checked separately, so that they hide no other fault.
  const parsed = v.safeParse(v.object(ScheduleSchema.entries), document)
  const faults = unknownKeys(document, Object.keys(ScheduleSchema.entries), [])
  if (!parsed.success) return { faults: [...faults, ...toFaults(parsed.issues)] }
  const schedule = parsed.output
  faults.push(...requestFaults(schedule))
  try {
    new Intl.DateTimeFormat('en', { timeZone: schedule.timezone })
  } catch {
    faults.push({ path: ['timezone'], message: 'Expected a time zone such as "Europe/Berlin"' })
  }
  try {
    if (!parseCron(schedule.cron).nextRun()) faults.push({ path: ['cron'], message: 'No date ever matches this' })
  } catch (error) {
    faults.push({ path: ['cron'], message: `Expected five fields, such as "0 9 * * MON-FRI" (${messageOf(error)})` })
  }
  return { schedule, faults }
}

/** The last of a schedule's times that is after `since` and not after `now`. */
export function latestSlot({ cron, timezone = 'UTC' }: Schedule, since: number, now: number): number | undefined {
  const match = latestMatch(parseCron(cron), latestWallTime(timezone, since), latestWallTime(timezone, now))
  return match === undefined ? undefined : instantOfWallTime(timezone, match)
}

/** The first of a schedule's times that is after `now`. */
export function nextSlot({ cron, timezone = 'UTC' }: Schedule, now: number): number | undefined {
  const match = parseCron(cron).nextRun(new Date(latestWallTime(timezone, now)))
  return match ? instantOfWallTime(timezone, match.getTime()) : undefined
}

function latestMatch(cron: Cron, since: number, now: number): number | undefined {
  const next = (time: number): number => cron.nextRun(new Date(time))?.getTime() ?? Number.POSITIVE_INFINITY
  if (next(since) > now) return undefined
  // Short spans are searched first, to avoid walking through every match of a long gap.
  for (const span of [5 * MINUTE, 120 * MINUTE, 2 * DAY, 64 * DAY, Number.POSITIVE_INFINITY]) {
    let latest: number | undefined
    for (let match = next(Math.max(since, now - span)); match <= now; match = next(match)) latest = match
    if (latest !== undefined) return latest
  }
  return undefined
}

/**
 * Parses without a time zone, to match local clock times. With a zone, the library can match twice when the clocks go
 * back.
 */
function parseCron(cron: string): Cron {
  // The library would take text with a colon for a single date.
  if (cron.includes(':')) throw new SyntaxError('a colon is not allowed')
  return new Cron(cron, { utcOffset: 0, mode: '5-part' })
}
