import type { Fault } from '../../core/errors.ts'
import type { Refusal } from '../outcome.ts'

/** A write that has passed every check. */
export interface Change {
  warnings: Fault[]
  /** Brings the tables beside `documents` up to date, in the write's transaction. Returns the KV keys changed. */
  apply(): string[]
}

/** What sets one kind of document apart from the others. */
export interface Collection {
  check(name: string, document: unknown): Promise<Change | Refusal>
  /** Like `apply`, for a deletion. */
  remove(name: string): string[]
}
