import pMap from 'p-map'
import { messageOf } from '../../core/errors.ts'
import { enforce } from '../../core/limits.ts'
import { numberAt } from '../../core/values.ts'
import type { RowBlock } from '../../flow/block/row-block.ts'
import { concatenate, type Row, type Table } from '../../flow/data/table.ts'
import type { RunOptions } from '../../flow/run/generate.ts'
import type { BlockMetrics } from '../../flow/run/metrics.ts'
import { BlockFailure, isRowwise, runBlocks, runRow } from '../../flow/run/runner.ts'
import { Session, type SessionOptions } from '../../flow/run/session.ts'
import { chat } from '../../providers/chat.ts'
import { ProviderError } from '../../providers/provider-error.ts'
import type { Position } from '../../store/runs/position.ts'
import type { Failure } from '../../store/runs/run-store.ts'
import type { Attempt } from './attempt.ts'
import type { StoredJournal } from './stored-journal.ts'

/** A batch was given up through no fault of its rows. Its answers are stored, so it can be begun again. */
export class Interruption extends Error {}

/** The run cannot go on as it is. It can be resumed. */
export class Stop extends Error {}

export interface BatchResult {
  output: Table
  metrics: BlockMetrics[]
  failures: Failure[]
}

/** The options under which a step runs blocks: streamed, counted, and within the run's caps. */
export function stepOptions(
  attempt: Attempt,
  journal: StoredJournal,
  blocks: RowBlock[],
  options: RunOptions,
): SessionOptions {
  const { allowance, request } = attempt
  const worstCall = Math.max(...blocks.map(({ config }) => numberAt(config, 'num_retries') ?? 0)) + 1
  const maxConcurrency = Math.max(
    Math.min(options.maxConcurrency ?? 1, Math.floor(allowance.external / worstCall / 2)),
    1,
  )
  const deadline = Date.now() + LONGEST_BATCH
  return {
    ...options,
    maxConcurrency,
    // Streamed, because only six requests can be waiting for their headers at once.
    chat: (one, more) => chat(one, { ...more, stream: true, onRequest: () => allowance.spent.external++ }),
    beforeCall() {
      if (journal.isOutdated) throw new Interruption('The attempt is outdated')
      if (journal.tokens >= (request.token_cap ?? Number.POSITIVE_INFINITY)) {
        throw new Stop(`The token cap of ${request.token_cap} is reached. Resume the run with a higher token_cap`)
      }
      // Room is left for every open call to use all its retries. One call always goes ahead, or none might ever.
      const hasRoom =
        allowance.covers({ external: maxConcurrency * worstCall, internal: maxConcurrency }) && Date.now() < deadline
      if (!hasRoom && allowance.spent.external > 0) throw new Interruption('The instance has done what it may')
    },
  }
}

// A step is given 30 minutes.
const LONGEST_BATCH = 10 * 60 * 1000

/** Runs a stage's blocks on some of its rows. Rows that fail are set aside for as long as the run allows. */
export async function runBatch(
  blocks: RowBlock[],
  table: Table,
  position: Position,
  attempt: Attempt,
  journal: StoredJournal,
  options: SessionOptions,
): Promise<BatchResult> {
  const session = new Session(blocks, options)
  const failures: Failure[] = []
  const tolerated = Math.floor(
    ((attempt.request.max_failure_rate ?? 0) - position.failed.share) * position.input.rows + 1e-9,
  )
  let done = 0
  let made = position.output.rows
  session.journal = journal
  journal.glimpse = () => ({ done, metrics: session.metrics() })

  const one = async (row: Row, index: number): Promise<Table> => {
    const origin = position.done + index
    const result = await runRow(blocks, { columns: table.columns, rows: [row] }, session, origin).catch(
      (error: unknown) => {
        if (
          !(error instanceof BlockFailure) ||
          !isRowsFault(error.cause) ||
          journal.failure ||
          failures.length >= tolerated
        )
          throw error
        failures.push({
          stage: position.stage + 1,
          row_number: origin + 1,
          block: error.block.name,
          error: session.describe(error.cause),
          row: JSON.stringify(row),
        })
        return { columns: [], rows: [] }
      },
    )
    done++
    made += result.rows.length
    enforce('datasetRows', made)
    return result
  }
  try {
    const output = blocks.every(isRowwise)
      ? concatenate(await pMap(table.rows, one, { concurrency: 4 * (options.maxConcurrency ?? 1) }))
      : await runBlocks(blocks, table, session)
    return { output, metrics: session.metrics(), failures }
  } catch (error) {
    const cause = error instanceof BlockFailure ? error.cause : error
    if (cause instanceof Interruption || cause instanceof Stop) throw cause
    if (journal.failure) throw journal.failure
    // The provider is answering others, so one unlucky row is worth another round of retries.
    if (cause instanceof ProviderError && cause.kind === 'temporary' && journal.gained > 0)
      throw new Interruption(cause.message)
    if (error instanceof BlockFailure) session.tally(error.block).error = session.describe(cause)
    throw new Stop(
      `${messageOf(error)}${failures.length > 0 ? `. ${failures.length} more rows had failed, the most that max_failure_rate allows` : ''}`,
    )
  } finally {
    await session.close()
  }
}

function isRowsFault(cause: unknown): boolean {
  const isQuota = cause instanceof ProviderError && cause.kind === 'quota'
  return !isQuota && !(cause instanceof Interruption) && !(cause instanceof Stop)
}
