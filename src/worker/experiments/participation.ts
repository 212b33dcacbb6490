import type { MaybePromise } from '../../core/async/maybe-async.ts'
import { after, attempt } from '../../core/async/maybe-async.ts'
import { MINUTE } from '../../core/async/time.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { redact, secretsIn } from '../../core/logging/redact.ts'
import type { CountedEvent } from '../../experiments/counter.ts'
import { deliver } from '../../experiments/counters.ts'
import type { Enrolment } from '../../experiments/model/experiment-host.ts'
import { ExperimentHost } from '../../experiments/model/experiment-host.ts'
import { NO_COUNTERS } from '../../experiments/model/goal.ts'
import type { Arm, LiveExperiment } from '../../experiments/model/live.ts'
import { writeAllocation } from '../../experiments/statistics/periods.ts'
import { visitorKey } from '../../generation/visitor-key.ts'
import { ExperimentList } from '../../store/isolate/experiment-list.ts'
import type { RecentCounts } from '../../store/isolate/recent-counts.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { VISITOR_SECONDS } from '../pages/identity.ts'
import type { Visit } from '../pages/visit.ts'
import { SEEN_COOKIE, SeenCookie } from './seen-cookie.ts'

// No real client is on loopback, so these are `simulate` and tests.
const LOCAL = ['', '127.0.0.1', '0:0:0:0']
const MOST_DELIVERIES_A_MINUTE = 600

const log = createLogger('experiment')

let hasWarned = false

/** One request's part in the experiments. Nothing that it does makes the response wait. */
export class Participation extends ExperimentHost {
  readonly #visit: Visit
  readonly #list: ExperimentList
  readonly #recent: RecentCounts
  #seen: SeenCookie | null | undefined
  #goals: Map<string, number> | undefined
  /** Absent once the headers are made: what is counted after that is sent at once. */
  #events: CountedEvent[] | undefined = []

  constructor(visit: Visit, list: ExperimentList, recent: RecentCounts) {
    super()
    this.#recent = recent
    this.#visit = visit
    this.#list = list
  }

  find(key: string): LiveExperiment | undefined {
    return this.#list.byKey.get(key)
  }

  seenArm({ key }: LiveExperiment): Arm | undefined {
    const experiment = this.#list.byKey.get(key)
    const entry = experiment && this.#cookie()?.entryOf(experiment.token)
    return entry
      ? experiment?.arms[experiment.armTokens.indexOf(entry.endsWith('!') ? entry.slice(0, -1) : entry)]
      : undefined
  }

  enrol({ key }: LiveExperiment, { arm, segment, shares }: Enrolment): (() => void) | undefined {
    const experiment = this.#list.byKey.get(key)
    const cookie = this.#cookie()
    if (!cookie || !experiment?.goal) return undefined
    const { token, goal, arms, armTokens } = experiment
    const armToken = armTokens[arms.indexOf(arm)] ?? ''
    if (cookie.entryOf(token).endsWith('!')) return void cookie.setEntry(token, `${armToken}!`)
    // On an overlay, the headers may have gone out before the variant found its place. The next view then says so.
    const known = `${token} ${this.#visit.id()}`
    const isCounted = this.#recent.exposures.get(known)
    cookie.setEntry(token, isCounted ? `${armToken}!` : armToken)
    if (isCounted || !this.#mayCount()) return undefined
    return () => {
      cookie.setEntry(token, `${armToken}!`)
      const allocation = writeAllocation(shares())
      const event: CountedEvent = {
        type: 'exposure',
        time: this.#visit.time,
        goal,
        experiment: key,
        arm: arm.id,
        segment,
        allocation,
      }
      if (this.#events) this.#events.push(event)
      else this.#send([event])
    }
  }

  reach(goal: string, value = 0): void {
    if (!this.#list.goals.has(goal) || this.#goals?.has(goal)) return
    this.#goals = (this.#goals ?? new Map()).set(goal, value)
  }

  /** Sends what there is to count, and sets the cookie. Call it once, before the headers are made. */
  finish(): void {
    const exposures = this.#events ?? []
    this.#events = undefined
    const visit = this.#visit
    const cookie = this.#goals ? this.#cookie() : this.#seen
    if (!cookie) return
    const events = [...exposures]
    for (const [goal, value] of this.#goals ?? []) {
      if (visit.identity?.isNew || !this.#mayCount()) break
      // A goal comes before the exposures of its own page, so it stays open for them.
      if (exposures.length > 0 || cookie.noteGoal(goal))
        events.push({ type: 'goal', time: visit.time - Number(exposures.length > 0), goal, value })
    }
    if (events.length > 0) this.#send(events)
    if (cookie.isChanged) visit.setCookie(SEEN_COOKIE, cookie.toString(), VISITOR_SECONDS)
  }

  /** Null for a visitor who takes no part: a crawler, one without consent, or a HEAD request. */
  #cookie(): SeenCookie | null {
    if (this.#seen !== undefined) return this.#seen
    const visit = this.#visit
    const id = visit.method === 'HEAD' || !visit.hasConsent() ? undefined : visit.id()
    this.#seen = id ? new SeenCookie(visit.cookie(SEEN_COOKIE), id) : null
    return this.#seen
  }

  /** Nobody has looked at what a browser fetches ahead. */
  #mayCount(): boolean {
    const visit = this.#visit
    if (!visit.env.EXPERIMENTS) warnOfNoCounters()
    return (
      Boolean(visit.env.EXPERIMENTS) && !(visit.header('sec-purpose') ?? visit.header('purpose'))?.includes('prefetch')
    )
  }

  #send(events: CountedEvent[]): void {
    const visit = this.#visit
    const id = visit.id() ?? ''
    const key = visitorKey(visit.request)
    const address = LOCAL.includes(key) ? undefined : key
    const { exposures, deliveries } = this.#recent
    if (address) {
      // The counters limit what a client can change. This limits what it can cost.
      const minute = `${address} ${Math.floor(visit.time / MINUTE)}`
      const sent = (deliveries.get(minute) ?? 0) + 1
      deliveries.set(minute, sent, 100)
      if (sent === MOST_DELIVERIES_A_MINUTE)
        log.warn('One address is sending too much to count, so the rest of its minute is left out')
      if (sent > MOST_DELIVERIES_A_MINUTE) return
    }
    const remember = (): void => {
      for (const event of events)
        if (event.type === 'exposure')
          exposures.set(`${this.#list.byKey.get(event.experiment)?.token} ${id}`, true, 2 * id.length + 20)
    }
    visit.waitUntil(
      deliver(visit.env, id, address, events).then(remember, (error: unknown) =>
        log.error('A visitor could not be counted', { error: redact(messageOf(error), secretsIn(visit.env)) }),
      ),
    )
  }
}

/** Starts a request's part in the experiments. If they cannot be read, the page is served as if none were counted. */
export function participate(visit: Visit, site: SiteCache): MaybePromise<Participation> {
  const reading = attempt(
    () => site.experiments(visit),
    (error) => {
      log.error('The experiments could not be read, so nothing is counted', { error: messageOf(error) })
      visit.forbidsCaching = true
      return ExperimentList.EMPTY
    },
  )
  return after(reading, (list) => {
    const participation = new Participation(visit, list, site.recentCounts)
    visit.participation = participation
    return participation
  })
}

function warnOfNoCounters(): void {
  if (!hasWarned) log.error(NO_COUNTERS)
  hasWarned = true
}
