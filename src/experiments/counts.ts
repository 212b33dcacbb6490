import { DAY, MINUTE } from '../core/async/time.ts'
import { createLogger } from '../core/logging/log.ts'
import type { ArmCount } from './statistics/periods.ts'

/** The arms of one experiment whose counts are asked for, by their ids. */
export interface WantedArms {
  key: string
  arms: string[]
}

/** An arm's counts in one hour, or once they are old, in one day. */
export type TimedCount = ArmCount & { time: number; first: number }

/** A visitor's first exposure. `value` is that of their conversion, and null until they convert. */
export type Seen = {
  experiment: string
  arm: string
  segment: string
  allocation: string
  time: number
  value: number | null
}

export const HOUR = 60 * MINUTE

const HOURS_KEPT = 2 * DAY
const MOST_SEGMENTS = 50
const LONGEST_SEGMENT = 200
const OTHER_SEGMENTS = '(other)'
const ADD_UP = `ON CONFLICT DO UPDATE SET first = min(first, excluded.first), visitors = visitors + excluded.visitors,
  conversions = conversions + excluded.conversions, value = value + excluded.value`

const log = createLogger('experiment')

/** The sums that one counter keeps: visitors and conversions by arm, segment, shares and time. They name no visitor. */
export class Counts {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
  }

  /** The counts of these arms of each experiment. Without `byTime`, their hours are added up. */
  read(wanted: WantedArms[], byTime: boolean): TimedCount[][] {
    const query = `SELECT arm, segment, allocation, min(time) AS time, min(first) AS first, sum(visitors) AS visitors,
        sum(conversions) AS conversions, sum(value) AS value
      FROM counts WHERE experiment = ? AND arm IN (SELECT value FROM json_each(?))
      GROUP BY arm, segment, allocation${byTime ? ', time' : ''}`
    return wanted.map(({ key, arms }) =>
      this.#sql.exec<Pick<TimedCount, keyof TimedCount>>(query, key, JSON.stringify(arms)).toArray(),
    )
  }

  /** The visitors of these arms of each experiment. It reads one row an arm, so the tick can ask every minute. */
  countVisitors(wanted: WantedArms[]): number[][] {
    const query = 'SELECT visitors FROM totals WHERE experiment = ? AND arm = ?'
    return wanted.map(({ key, arms }) =>
      arms.map((arm) => this.#sql.exec<{ visitors: number }>(query, key, arm).toArray()[0]?.visitors ?? 0),
    )
  }

  /** Adds up the old hours of each day. */
  joinOldHours(now: number): void {
    const sql = this.#sql
    const old = `FROM counts WHERE time < ? AND time % ${DAY} > 0`
    sql.exec(
      `INSERT INTO counts SELECT experiment, arm, segment, allocation, time - time % ${DAY}, first, visitors, conversions, value ${old} ${ADD_UP}`,
      now - HOURS_KEPT,
    )
    sql.exec(`DELETE ${old}`, now - HOURS_KEPT)
  }

  /** A page's check limits a segment's values, but a loop or a later partial can give it a visitor's own text. */
  segmentFor(experiment: string, given: string): string {
    const segment = given.slice(0, LONGEST_SEGMENT)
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

  addVisitor(seen: Seen, sign: 1 | -1): void {
    this.#add(seen, sign, seen.value === null ? 0 : sign)
    const query =
      'INSERT INTO totals VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET visitors = visitors + excluded.visitors'
    this.#sql.exec(query, seen.experiment, seen.arm, sign)
  }

  addConversion(seen: Seen): void {
    this.#add(seen, 0, 1)
  }

  /** A conversion counts in the hour of its exposure, whose shares it came under. */
  #add({ experiment, arm, segment, allocation, time, value }: Seen, visitors: number, conversions: number): void {
    const place = [experiment, arm, segment, allocation, time - (time % HOUR), time]
    const counted = [visitors, conversions, conversions * (value ?? 0)]
    this.#sql.exec(`INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ${ADD_UP}`, ...place, ...counted)
  }
}
