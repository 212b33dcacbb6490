import type { MaybePromise } from '../../core/async/maybe-async.ts'
import { after, attempt } from '../../core/async/maybe-async.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import type { CountedEvent } from '../../experiments/model/counted-event.ts'
import type { Enrolment } from '../../experiments/model/experiment-host.ts'
import { ExperimentHost } from '../../experiments/model/experiment-host.ts'
import type { Arm, LiveExperiment } from '../../experiments/model/live.ts'
import { writeAllocation } from '../../experiments/statistics/periods.ts'
import { ExperimentList, shortHash } from '../../store/isolate/experiment-list.ts'
import type { RecentCounts } from '../../store/isolate/recent-counts.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { VISITOR_SECONDS } from '../pages/identity.ts'
import type { Visit } from '../pages/visit.ts'
import { SEEN_COOKIE, SeenCookie } from './seen-cookie.ts'
import { isCountable, sendEvents } from './send-events.ts'

const log = createLogger('experiment')

/** One request's part in the experiments. Nothing that it does makes the response wait. */
export class Participation extends ExperimentHost {
  readonly #visit: Visit
  readonly #list: ExperimentList
  readonly #recent: RecentCounts
  #seen: SeenCookie | null | undefined
  #goals: Map<string, number> | undefined
  /** Whether this view may be a visitor's first of some experiment. On an overlay, that can be known only after the headers. */
  #mayExpose = false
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
    const arm = experiment && this.#cookie()?.armOf(experiment.token)
    return arm ? experiment?.arms[experiment.armTokens.indexOf(arm)] : undefined
  }

  enrol({ key }: LiveExperiment, { arm, segment, shares, isDrawn }: Enrolment): (() => void) | undefined {
    const experiment = this.#list.byKey.get(key)
    const cookie = this.#cookie()
    if (!cookie || !experiment?.goal) return undefined
    const { token, goal, arms, armTokens } = experiment
    const armToken = armTokens[arms.indexOf(arm)] ?? ''
    const settle = (): undefined => void cookie.setEntry(token, `${armToken}!`)
    const entry = cookie.entryOf(token)
    if (entry.endsWith('!')) return settle()
    const allocation = writeAllocation(shares())
    const pending = `${armToken}.${shortHash(allocation)}`
    // An arm that was drawn under other shares, or written into the cookie by hand, would skew the split.
    if (cookie.armOf(token) === armToken && (entry !== pending || !isDrawn())) return settle()
    // An overlay may count a visitor after its headers went out. Their next view then updates the cookie.
    const known = `${token} ${this.#visit.id()}`
    if (this.#recent.exposures.get(known)) return settle()
    cookie.setEntry(token, pending)
    if (!isCountable(this.#visit)) return undefined
    this.#mayExpose = true
    return () => {
      settle()
      const { time } = this.#visit
      this.#count({ type: 'exposure', time, goal, experiment: key, arm: arm.id, segment, allocation })
    }
  }

  reach(goal: string, value = 0): void {
    if (!this.#list.goals.has(goal) || this.#goals?.has(goal)) return
    this.#goals = (this.#goals ?? new Map()).set(goal, value)
    if (!this.#events) this.#countGoal(goal, value)
  }

  /** Sends what there is to count, and sets the cookie. Call it once, before the headers are made. */
  finish(): void {
    if (this.#goals) for (const [goal, value] of this.#goals) this.#countGoal(goal, value)
    if (this.#events?.length) this.#send(this.#events)
    this.#events = undefined
    if (this.#seen?.isChanged) this.#visit.setCookie(SEEN_COOKIE, this.#seen.toString(), VISITOR_SECONDS)
  }

  #countGoal(goal: string, value: number): void {
    const visit = this.#visit
    const cookie = this.#cookie()
    if (!cookie || visit.identity?.isNew || !isCountable(visit)) return
    // A goal must not convert the exposures of its own view: it is dated before them, and the cookie does not note it.
    if (this.#mayExpose) this.#count({ type: 'goal', time: visit.time - 1, goal, value })
    else if (cookie.noteGoal(goal)) this.#count({ type: 'goal', time: visit.time, goal, value })
  }

  #count(event: CountedEvent): void {
    if (this.#events) this.#events.push(event)
    else this.#send([event])
  }

  /** Null for a visitor who takes no part: a crawler, one without consent, or a HEAD request. */
  #cookie(): SeenCookie | null {
    if (this.#seen !== undefined) return this.#seen
    const visit = this.#visit
    const id = visit.method === 'HEAD' || !visit.hasConsent() ? undefined : visit.id()
    this.#seen = id ? new SeenCookie(visit.cookie(SEEN_COOKIE), id) : null
    return this.#seen
  }

  #send(events: CountedEvent[]): void {
    sendEvents(this.#visit, events, this.#recent, () => {
      for (const event of events) {
        if (event.type !== 'exposure') continue
        const known = `${this.#list.byKey.get(event.experiment)?.token} ${this.#visit.id()}`
        this.#recent.exposures.set(known, true, 2 * known.length)
      }
    })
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
