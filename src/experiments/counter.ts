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

/** A visitor's first exposure. `value` is that of their conversion, and null until they convert. */
type Seen = { experiment: string; arm: string; segment: string; allocation: string; time: number; value: number | null }

/** A visitor belongs to one counter, by their hash. Changing the number would count them again. */
export const COUNTERS = 8

const HOUR = 60 * MINUTE
const VISITORS_KEPT = 90 * DAY
const HOURS_KEPT = 2 * DAY
const DEFAULT_CLIENT_VISITORS = 200
const MOST_SEGMENTS = 50
const LONGEST_SEGMENT = 200
const OTHER_SEGMENTS = '(other)'

const MIGRATIONS = [
  `CREATE TABLE seen (
     visitor TEXT, goal TEXT, experiment TEXT, arm TEXT NOT NULL, segment TEXT NOT NULL, allocation TEXT NOT NULL,
     time INTEGER NOT NULL, value REAL, PRIMARY KEY (visitor, goal, experiment)) WITHOUT ROWID;
   CREATE TABLE counts (
     experiment TEXT, arm TEXT, segment TEXT, allocation TEXT, time INTEGER, first INTEGER NOT NULL,
     visitors INTEGER NOT NULL, conversions INTEGER NOT NULL, value REAL NOT NULL,
     PRIMARY KEY (experiment, arm, segment, allocation, time)) WITHOUT ROWID;
   CREATE TABLE totals (experiment TEXT, arm TEXT, visitors INTEGER NOT NULL, PRIMARY KEY (experiment, arm)) WITHOUT ROWID;
   CREATE TABLE segments (experiment TEXT, segment TEXT, PRIMARY KEY (experiment, segment)) WITHOUT ROWID;
   CREATE TABLE goals (visitor TEXT, goal TEXT, time INTEGER, value REAL NOT NULL, PRIMARY KEY (visitor, goal, time)) WITHOUT ROWID;
   CREATE TABLE clients (day INTEGER, client TEXT, subject TEXT, added INTEGER NOT NULL, PRIMARY KEY (day, client, subject)) WITHOUT ROWID;`,
]
const ADD_UP = `ON CONFLICT DO UPDATE SET first = min(first, excluded.first), visitors = visitors + excluded.visitors,
  conversions = conversions + excluded.conversions, value = value + excluded.value`

const log = createLogger('experiment')

/**
 * Counts a share of the visitors of all experiments. Events may come twice and in any order, and give the same visitors and conversions.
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

  /** The visitors of these arms of each experiment. It reads one row an arm, so the tick can ask every minute. */
  countVisitors(wanted: { key: string; arms: string[] }[]): number[][] {
    const query = 'SELECT visitors FROM totals WHERE experiment = ? AND arm = ?'
    return wanted.map(({ key, arms }) =>
      arms.map((arm) => this.#sql.exec<{ visitors: number }>(query, key, arm).toArray()[0]?.visitors ?? 0),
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

  #expose({ visitor, client }: Sender, event: Extract<CountedEvent, { type: 'exposure' }>): void {
    const { goal, experiment, arm, allocation, time } = event
    const sql = this.#sql
    const find = 'SELECT * FROM seen WHERE visitor = ? AND goal = ? AND experiment = ?'
    const [known] = sql.exec<Seen>(find, visitor, goal, experiment).toArray()
    if (known ? known.time <= time : !this.#admit(client, experiment)) return
    // A later exposure has overtaken this one, and gives way to it.
    if (known) this.#addVisitor(known, -1)
    const reached = 'SELECT value FROM goals WHERE visitor = ? AND goal = ? AND time >= ? ORDER BY time LIMIT 1'
    const value = sql.exec<{ value: number }>(reached, visitor, goal, time).toArray()[0]?.value ?? known?.value ?? null
    const segment = event.segment && this.#segmentFor(experiment, event.segment.slice(0, LONGEST_SEGMENT))
    const row = [visitor, goal, experiment, arm, segment, allocation, time, value]
    sql.exec('INSERT OR REPLACE INTO seen VALUES (?, ?, ?, ?, ?, ?, ?, ?)', ...row)
    this.#addVisitor({ ...event, segment, value }, 1)
  }

  #reach({ visitor, client }: Sender, { goal, time, value }: Extract<CountedEvent, { type: 'goal' }>): void {
    const sql = this.#sql
    const convert =
      'UPDATE seen SET value = ? WHERE visitor = ? AND goal = ? AND value IS NULL AND time <= ? RETURNING *'
    for (const seen of sql.exec<Seen>(convert, value, visitor, goal, time).toArray()) this.#add(seen, 0, 1)
    // It is kept for a while, since an exposure that came before it may still be on its way here.
    if (this.#admit(client, '')) sql.exec('INSERT OR IGNORE INTO goals VALUES (?, ?, ?, ?)', visitor, goal, time, value)
  }

  /** A page's check limits a segment's values, but a loop or a later partial can give it a visitor's own text. */
  #segmentFor(experiment: string, segment: string): string {
    const sql = this.#sql
    const known = 'SELECT 1 FROM segments WHERE experiment = ? AND segment = ?'
    if (sql.exec(known, experiment, segment).toArray().length > 0) return segment
    const add = `INSERT INTO segments SELECT ?1, ?2 WHERE (SELECT count(*) FROM segments WHERE experiment = ?1) < ${MOST_SEGMENTS} RETURNING 1`
    if (sql.exec(add, experiment, segment).toArray().length > 0) return segment
    log.warn(`A segment has over ${MOST_SEGMENTS} values, so further ones are counted as ${OTHER_SEGMENTS}`, {
      experiment,
    })
    return OTHER_SEGMENTS
  }

  #addVisitor(seen: Seen, sign: 1 | -1): void {
    this.#add(seen, sign, seen.value === null ? 0 : sign)
    const query =
      'INSERT INTO totals VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET visitors = visitors + excluded.visitors'
    this.#sql.exec(query, seen.experiment, seen.arm, sign)
  }

  /** A conversion counts in the hour of its exposure, whose shares it came under. */
  #add({ experiment, arm, segment, allocation, time, value }: Seen, visitors: number, conversions: number): void {
    const place = [experiment, arm, segment, allocation, time - (time % HOUR), time]
    const counted = [visitors, conversions, conversions * (value ?? 0)]
    this.#sql.exec(`INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ${ADD_UP}`, ...place, ...counted)
  }

  /**
   * Whether a client may add one more row today. Those past the limit are left out whatever their variant.
   * @param subject An experiment's key, or empty for the goals that are kept.
   */
  #admit(client: string | undefined, subject: string): boolean {
    if (client === undefined) return true
    const most = Math.ceil(numberSetting(this.env, 'EDGEBLOCKS_CLIENT_VISITORS', DEFAULT_CLIENT_VISITORS) / COUNTERS)
    const query = `INSERT INTO clients VALUES (?, ?, ?, 1) ON CONFLICT DO UPDATE SET added = added + 1 WHERE added <= ? RETURNING added`
    const [row] = this.#sql
      .exec<{ added: number }>(query, Math.floor(Date.now() / DAY), client, subject, most)
      .toArray()
    if (row && row.added > most && subject)
      log.warn('One address has sent too many visitors today, so no more are counted (EDGEBLOCKS_CLIENT_VISITORS)', {
        experiment: subject,
      })
    return row !== undefined && row.added <= most
  }
}
