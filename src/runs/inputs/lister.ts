import type { Row } from '../../data/files/table.ts'
import type { RowBlock } from '../../flow/block/row-block.ts'
import type { RunReport } from '../record/run.ts'
import type { Attempt } from '../workflow/attempt.ts'

/** What a run has made of a listed input. */
export interface ListedResult {
  /** The `version` that came with the list. */
  version: string
  listed: AsyncIterable<Row[]>
  columns: string[]
  rows: AsyncIterable<Row[]>
  blocks: RowBlock[]
  report: RunReport
}

/** How the Worker runs a flow over one kind of listed input. */
export interface Lister {
  /** The rows to run, with the version of what they were listed from, and their columns if those vary. */
  list(attempt: Attempt): Promise<{ rows: Row[]; version: string; columns?: string[] }>
  /** Whether a result with these columns is merged into the output. Any other replaces it, as from a dataset. */
  merges(columns: string[]): boolean
  /** Ends the run. Returns false if the output changed meanwhile, and it must be called again. */
  merge(attempt: Attempt, result: ListedResult): Promise<boolean>
}
