import { DurableObject } from 'cloudflare:workers'
import { DAY, MINUTE } from '../core/async/time.ts'
import { numberSetting } from '../core/limits/number-setting.ts'
import { migrate } from '../store/migrate.ts'
import type { Refused } from './recent-failures.ts'

const MIGRATIONS = ['CREATE TABLE days (day INTEGER PRIMARY KEY, tokens INTEGER NOT NULL)']
const DEFAULT_DAILY_TOKENS = 1_000_000
const DEFAULT_VISITOR_CALLS = 60

export interface BudgetSettings {
  /** The tokens that pages may spend in a UTC day. */
  EDGEBLOCKS_DAILY_TOKENS?: string | number
  /** The model calls that one visitor may cause in a minute. */
  EDGEBLOCKS_VISITOR_CALLS?: string | number
}

/** The day that tokens were reserved on, or why they were not. */
export type Reservation = { day: number } | { denied: string; refused?: Refused }

export interface BudgetUse {
  /** The UTC date. */
  date: string
  /** Spent, or reserved for calls under way. */
  used: number
  limit: number
}

/**
 * Counts the tokens that pages spend each UTC day. It is a single object, so concurrent calls cannot overshoot the
 * budget.
 * @example
 * // In worker.ts, for the BUDGET binding. Only edgeblocks calls its methods.
 * export { TokenBudget } from 'edgeblocks/worker'
 */
export class TokenBudget extends DurableObject<BudgetSettings> {
  // In memory only: losing a minute's counts is harmless, and no visitor's address is stored.
  #calls = { minute: 0, byVisitor: new Map<string, number>() }

  constructor(state: DurableObjectState, env: BudgetSettings) {
    super(state, env)
    migrate(state.storage, MIGRATIONS)
  }

  /**
   * Reserves tokens, and counts a call against `visitor` if one is given. The tokens count as spent unless `settle`
   * corrects them.
   */
  reserve(tokens: number, visitor?: string): Reservation {
    const { used, limit } = this.today()
    const budget = `daily budget of ${limit} tokens (EDGEBLOCKS_DAILY_TOKENS)`
    if (used >= limit) return { denied: `The ${budget} is spent`, refused: {} }
    if (used + tokens > limit)
      return { denied: `The call needs ${tokens} tokens, and ${limit - used} are left of the ${budget}` }
    if (visitor !== undefined && !this.#countVisitorCall(visitor))
      return {
        denied: 'This visitor has caused too many model calls in a minute (EDGEBLOCKS_VISITOR_CALLS)',
        refused: { visitor },
      }
    const day = Math.floor(Date.now() / DAY)
    this.settle(day, tokens)
    return { day }
  }

  /** Corrects a reservation by what the call really used. */
  settle(day: number, difference: number): void {
    this.ctx.storage.sql.exec(
      'INSERT INTO days VALUES (?1, ?2) ON CONFLICT DO UPDATE SET tokens = tokens + ?2',
      day,
      difference,
    )
  }

  today(): BudgetUse {
    const query = 'SELECT coalesce(sum(tokens), 0) AS used FROM days WHERE day = ?'
    const { used } = this.ctx.storage.sql.exec<{ used: number }>(query, Math.floor(Date.now() / DAY)).one()
    const limit = numberSetting(this.env, 'EDGEBLOCKS_DAILY_TOKENS', DEFAULT_DAILY_TOKENS)
    return { date: new Date().toISOString().slice(0, 10), used, limit }
  }

  #countVisitorCall(visitor: string): boolean {
    const minute = Math.floor(Date.now() / MINUTE)
    if (this.#calls.minute !== minute) this.#calls = { minute, byVisitor: new Map() }
    const calls = this.#calls.byVisitor.get(visitor) ?? 0
    if (calls >= numberSetting(this.env, 'EDGEBLOCKS_VISITOR_CALLS', DEFAULT_VISITOR_CALLS)) return false
    this.#calls.byVisitor.set(visitor, calls + 1)
    return true
  }
}
