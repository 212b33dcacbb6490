import { MINUTE } from '../../core/async/time.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { redact, secretsIn } from '../../core/logging/redact.ts'
import { deliver } from '../../experiments/call-counters.ts'
import type { CountedEvent } from '../../experiments/model/counted-event.ts'
import { NO_COUNTERS } from '../../experiments/model/goal.ts'
import { visitorKey } from '../../generation/visitor-key.ts'
import type { RecentCounts } from '../../store/isolate/recent-counts.ts'
import type { Visit } from '../pages/visit.ts'

// No real client is on loopback, so these are `simulate` and tests.
const LOCAL = ['', '127.0.0.1', '0:0:0:0']
const MOST_DELIVERIES_A_MINUTE = 600

const log = createLogger('experiment')

let hasWarned = false

/** Whether what this request is shown can be counted. */
export function isCountable(visit: Visit): boolean {
  if (!visit.env.EXPERIMENTS) {
    if (!hasWarned) log.error(NO_COUNTERS)
    hasWarned = true
    return false
  }
  // Nobody has looked at what a browser fetches ahead.
  if ((visit.header('sec-purpose') ?? visit.header('purpose'))?.includes('prefetch')) return false
  // Inside another site's page a browser refuses our cookies, so each view would be a new visitor.
  const isEmbedded = visit.header('sec-fetch-site') === 'cross-site' && visit.header('sec-fetch-dest') !== 'document'
  return !(isEmbedded && visit.identity?.isNew)
}

/** Sends a visitor's events to their counter after the response, and calls `onStored` once it has them. */
export function sendEvents(visit: Visit, events: CountedEvent[], recent: RecentCounts, onStored: () => void): void {
  const key = visitorKey(visit.request)
  const address = LOCAL.includes(key) ? undefined : key
  if (address && isFlooding(address, visit.time, recent)) return
  visit.waitUntil(
    deliver(visit.env, visit.id() ?? '', address, events).then(onStored, (error: unknown) =>
      log.error('A visitor could not be counted', { error: redact(messageOf(error), secretsIn(visit.env)) }),
    ),
  )
}

/** The counters limit what a client can change. This limits what it can cost. */
function isFlooding(address: string, time: number, { deliveries }: RecentCounts): boolean {
  const minute = `${address} ${Math.floor(time / MINUTE)}`
  const sent = (deliveries.get(minute) ?? 0) + 1
  deliveries.set(minute, sent, 100)
  if (sent === MOST_DELIVERIES_A_MINUTE)
    log.warn('One address is sending too much to count, so the rest of its minute is left out')
  return sent > MOST_DELIVERIES_A_MINUTE
}
