import { DurableObject } from 'cloudflare:workers'
import { DAY, MINUTE } from '../core/async/time.ts'
import { numberSetting } from '../core/limits/number-setting.ts'
import { createLogger } from '../core/logging/log.ts'
import { migrate } from '../store/migrate.ts'
import type { ArmCount } from './statistics/periods.ts'

/** Its times are milliseconds since 1970. */
export type CountedEvent =
  | {
      type: 'exposure'
      time: number
      goal: string
      experiment: string
      arm: string
      segment: string
      allocation: string
    }
  | { type: 'goal'; time: number; goal: string; value: number }

/** Whom the events are of. Both are hashes. Without a client, no limit applies. */
export interface Sender {
  visitor: string
  client: string | undefined
}

export interface CounterSettings {
  /** The new visitors that one IP address may add to an experiment in a UTC day. */
  EDGEBLOCKS_CLIENT_VISITORS?: string | number
}

/** An arm's counts in one hour, or once they are old, in one day. */
export type TimedCount = ArmCount & { time: number; first: number }

type Seen = { experiment: string; arm: string; segment: string; allocation: string; time: number }

/** A visitor belongs to one counter, by their hash. Changing the number would count them again. */
export const COUNTERS = 8

const HOUR = 60 * MINUTE
const VISITORS_KEPT = 90 * DAY
const HOURS_KEPT = 2 * DAY
const DEFAULT_CLIENT_VISITORS = 200

const MIGRATIONS = [
  `CREATE TABLE seen (
     visitor TEXT, goal TEXT, experiment TEXT, arm TEXT NOT NULL, segment TEXT NOT NULL, allocation TEXT NOT NULL,
     time INTEGER NOT NULL, converted INTEGER NOT NULL, PRIMARY KEY (visitor, goal, experiment)) WITHOUT ROWID;
   CREATE TABLE counts (
     experiment TEXT, arm TEXT, segment TEXT, allocation TEXT, time INTEGER, first INTEGER NOT NULL,
     visitors INTEGER NOT NULL, conversions INTEGER NOT NULL, value REAL NOT NULL,
     PRIMARY KEY (experiment, arm, segment, allocation, time)) WITHOUT ROWID;
   CREATE TABLE goals (visitor TEXT, goal TEXT, time INTEGER NOT NULL, value REAL NOT NULL, PRIMARY KEY (visitor, goal)) WITHOUT ROWID;
   CREATE TABLE clients (day INTEGER, client TEXT, subject TEXT, added INTEGER NOT NULL, PRIMARY KEY (day, client, subject)) WITHOUT ROWID;`,
]
const ADD_UP = `ON CONFLICT DO UPDATE SET first = min(first, excluded.first), visitors = visitors + excluded.visitors,
  conversions = conversions + excluded.conversions, value = value + excluded.value`

const log = createLogger('experiment')

/**
 * Counts a share of the visitors of all experiments. Events may come twice and in any order, with the same result.
 * @example
 * // In worker.ts, for the EXPERIMENTS binding. Only edgeblocks calls its methods.
 * export { ExperimentCounter } from 'edgeblocks/worker'
 */
export class ExperimentCounter extends DurableObject<CounterSettings> {
  readonly #sql = this.ctx.storage.sql
  #hasAlarm = false

  constructor(state: DurableObjectState, env: CounterSettings) {
    super(state, env)
    migrate(state.storage, MIGRATIONS)
  }

  async record(sender: Sender, events: CountedEvent[]): Promise<void> {
    const { storage } = this.ctx
    storage.transactionSync(() => {
      for (const event of events) {
        if (event.type === 'exposure') this.#expose(sender, event)
        else this.#reach(sender, event)
      }
    })
    if (!this.#hasAlarm && (await storage.getAlarm()) === null) await storage.setAlarm(Date.now() + DAY)
    this.#hasAlarm = true
  }

  /** The counts of these arms of each experiment. Without `byTime`, their hours are added up. */
  read(wanted: { key: string; arms: string[] }[], byTime: boolean): TimedCount[][] {
    const query = `SELECT arm, segment, allocation, min(time) AS time, min(first) AS first, sum(visitors) AS visitors,
        sum(conversions) AS conversions, sum(value) AS value
      FROM counts WHERE experiment = ? AND arm IN (SELECT value FROM json_each(?))
      GROUP BY arm, segment, allocation${byTime ? ', time' : ''}`
    return wanted.map(({ key, arms }) =>
      this.#sql.exec<Pick<TimedCount, keyof TimedCount>>(query, key, JSON.stringify(arms)).toArray(),
    )
  }

  /** Once a day, while any visitor is stored: forgets what has had its time, and joins old hours into days. */
  override async alarm(): Promise<void> {
    const now = Date.now()
    const sql = this.#sql
    this.ctx.storage.transactionSync(() => {
      sql.exec('DELETE FROM seen WHERE time < ?', now - VISITORS_KEPT)
      sql.exec('DELETE FROM goals WHERE time < ?', now - HOUR)
      sql.exec('DELETE FROM clients WHERE day < ?', Math.floor(now / DAY))
      const old = `FROM counts WHERE time < ? AND time % ${DAY} > 0`
      sql.exec(
        `INSERT INTO counts SELECT experiment, arm, segment, allocation, time - time % ${DAY}, first, visitors, conversions, value ${old} ${ADD_UP}`,
        now - HOURS_KEPT,
      )
      sql.exec(`DELETE ${old}`, now - HOURS_KEPT)
    })
    this.#hasAlarm = ['seen', 'goals', 'clients'].some(
      (table) => sql.exec(`SELECT 1 FROM ${table} LIMIT 1`).toArray().length > 0,
    )
    if (this.#hasAlarm) await this.ctx.storage.setAlarm(now + DAY)
  }

  #expose({ visitor, client }: Sender, event: Seen & { goal: string }): void {
    const { goal, experiment, arm, segment, allocation, time } = event
    const sql = this.#sql
    const known = 'SELECT 1 FROM seen WHERE visitor = ? AND goal = ? AND experiment = ?'
    if (sql.exec(known, visitor, goal, experiment).toArray().length > 0 || !this.#admit(client, experiment)) return
    const reached = 'SELECT value FROM goals WHERE visitor = ? AND goal = ? AND time >= ?'
    const [early] = sql.exec<{ value: number }>(reached, visitor, goal, time).toArray()
    sql.exec(
      'INSERT INTO seen VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
      visitor,
      goal,
      experiment,
      arm,
      segment,
      allocation,
      time,
      early ? 1 : 0,
    )
    this.#add(event, 1, early?.value)
  }

  #reach({ visitor, client }: Sender, { goal, time, value }: Extract<CountedEvent, { type: 'goal' }>): void {
    const sql = this.#sql
    const convert = `UPDATE seen SET converted = 1 WHERE visitor = ? AND goal = ? AND NOT converted AND time <= ?
      RETURNING experiment, arm, segment, allocation, time`
    for (const seen of sql.exec<Seen>(convert, visitor, goal, time).toArray()) this.#add(seen, 0, value)
    // It is kept for a while, since an exposure that came before it may still be on its way here.
    const [kept] = sql
      .exec<{ time: number }>('SELECT time FROM goals WHERE visitor = ? AND goal = ?', visitor, goal)
      .toArray()
    const latest = `SELECT max(time) AS time FROM seen WHERE visitor = ? AND goal = ?`
    const isRepeat = kept && sql.exec<{ time: number | null }>(latest, visitor, goal).one().time !== null
    if (kept ? time > kept.time && !isRepeat : this.#admit(client, ''))
      sql.exec('INSERT OR REPLACE INTO goals VALUES (?, ?, ?, ?)', visitor, goal, time, value)
  }

  /** A conversion counts in the hour of its exposure, whose shares it came under. */
  #add({ experiment, arm, segment, allocation, time }: Seen, visitors: number, value: number | undefined): void {
    const counted = [visitors, value === undefined ? 0 : 1, value ?? 0]
    const place = [experiment, arm, segment, allocation, time - (time % HOUR), time]
    this.#sql.exec(`INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ${ADD_UP}`, ...place, ...counted)
  }

  /** Whether a client may add one more row today. Those past the limit are left out whatever their variant. */
  #admit(client: string | undefined, subject: string): boolean {
    if (client === undefined) return true
    const most = Math.ceil(numberSetting(this.env, 'EDGEBLOCKS_CLIENT_VISITORS', DEFAULT_CLIENT_VISITORS) / COUNTERS)
    const query = `INSERT INTO clients VALUES (?, ?, ?, 1) ON CONFLICT DO UPDATE SET added = added + 1 WHERE added <= ? RETURNING added`
    const [row] = this.#sql
      .exec<{ added: number }>(query, Math.floor(Date.now() / DAY), client, subject, most)
      .toArray()
    if (row && row.added > most)
      log.warn('One address has sent too many visitors today, so no more are counted (EDGEBLOCKS_CLIENT_VISITORS)', {
        experiment: subject,
      })
    return row !== undefined && row.added <= most
  }
}
