import type { Logger } from '../../core/logging/log.ts'
import { fingerprint } from '../../core/text/fingerprint.ts'
import type { Properties } from '../../core/values/values.ts'
import { concatenate, selectColumns, type Table } from '../../data/files/table.ts'
import type { RowBlock } from '../block/row-block.ts'
import { EmptyDatasetError, FlowValidationError } from '../errors.ts'
import type { Metadata } from '../file/metadata.ts'
import { type FileStore, host } from '../host.ts'
import { Checkpoints } from './checkpoints.ts'
import type { BlockMetrics } from './metrics.ts'
import { outputColumns } from './output-columns.ts'
import { RunLog } from './run-log.ts'
import { BlockFailure, runBlocks } from './runner.ts'
import { Session, type SessionOptions } from './session.ts'
import { requireColumns } from './trace.ts'

export interface RunOptions extends SessionOptions {
  /** Overrides for this run, by block name. */
  runtimeParams?: Record<string, Properties>
  /** Values for the parameters that the flow declares. */
  parameters?: Properties
}

export interface GenerateOptions extends RunOptions {
  checkpointDir?: string
  /** The input rows in each saved chunk. */
  saveFreq?: number
  logDir?: string
  /** Where `checkpointDir` and `logDir` are. Under Node, the disk by default. */
  storage?: FileStore
  /** Called a few times a second, and once at the end whatever the outcome. `share` runs from 0 to 1. */
  onProgress?(progress: { share: number; blocks: BlockMetrics[] }): void
}

const PROGRESS_INTERVAL = 200

/** Runs a flow's blocks over a table, in chunks if it has checkpoints. */
export async function generateTable(
  metadata: Metadata,
  blocks: RowBlock[],
  input: Table,
  options: GenerateOptions,
  log = new RunLog(),
): Promise<Table> {
  const { checkpointDir, logDir, saveFreq, onProgress, signal } = options
  const store = options.storage ?? host.store
  if (!store && (checkpointDir || logDir))
    throw new FlowValidationError('There is no disk here: pass "storage" to keep checkpoints or logs')
  if (saveFreq && !checkpointDir) log.warn('save_freq has no effect without checkpoint_dir')
  const session = new Session(blocks, options)
  const progress = new Progress(blocks, session, input.rows.length)
  const reportProgress = (): void => onProgress?.({ share: progress.share(), blocks: session.metrics() })
  const timer = onProgress && setInterval(reportProgress, PROGRESS_INTERVAL)
  let result: Table | undefined
  try {
    requireColumns(blocks, input.columns, metadata)
    const checkpoints =
      store && checkpointDir
        ? new Checkpoints({
            store,
            folder: checkpointDir,
            flowId: metadata.id,
            flowHash: hashOf(blocks),
            saveFreq,
            log,
          })
        : undefined
    session.journal = checkpoints
    const { saved, unfinished } = (await checkpoints?.resume(input.rows)) ?? {
      saved: [],
      unfinished: [...input.rows.keys()],
    }
    const size = (checkpoints && saveFreq) || unfinished.length
    for (let at = 0; at < unfinished.length; at += size) {
      const rows = unfinished.slice(at, at + size).map((index) => input.rows[index] ?? {})
      progress.startChunk(input.rows.length - unfinished.length + at, rows.length)
      const output = await runBlocks(blocks, { columns: input.columns, rows }, session, unfinished[at])
      await checkpoints?.save(rows, output)
      saved.push(output)
    }
    progress.startChunk(input.rows.length, 0)
    // If an empty result stayed saved, running again would skip every row and return nothing again.
    if (saved.every(({ rows }) => rows.length === 0)) await checkpoints?.discard()
    result = keepOutputColumns(requireRows(concatenate(saved), blocks, session), metadata, input.columns, log)
    return result
  } catch (error) {
    if (error instanceof BlockFailure && !signal?.aborted)
      session.tally(error.block).error = session.describe(error.cause)
    // The caller gets the error itself; this is for the log file.
    log.info('The run has failed', { error: session.describe(error) })
    throw signal?.aborted ? signal.reason : error
  } finally {
    if (timer) clearInterval(timer)
    await session.close()
    session.report(log)
    reportProgress()
    if (store && logDir) await log.write(store, logDir, metadata, session.metrics(), result !== undefined)
  }
}

function hashOf(blocks: readonly RowBlock[]): string {
  return fingerprint(blocks.flatMap((block) => block.identity()))
}

function keepOutputColumns(table: Table, metadata: Metadata, input: string[], log: Logger): Table {
  return metadata.output_columns ? selectColumns(table, outputColumns(table.columns, metadata, input, log)) : table
}

function requireRows(table: Table, blocks: RowBlock[], session: Session): Table {
  // The last block that received rows is the one that dropped them all.
  const emptyBlock = blocks.findLast((block) => session.tally(block).wasReached) ?? blocks.at(-1)
  if (table.rows.length > 0 || !emptyBlock) return table
  const error = new EmptyDatasetError(emptyBlock.name, 'returned')
  session.tally(emptyBlock).error = error.message
  throw error
}

/** Estimates a run's progress from its calls to models and agents, which take most of the time. */
class Progress {
  readonly #tallies: ReturnType<Session['tally']>[]
  readonly #total: number
  #finished = 0
  #inChunk = 0

  constructor(blocks: RowBlock[], session: Session, total: number) {
    this.#tallies = blocks.filter(({ calls }) => calls).map((block) => session.tally(block))
    this.#total = total
  }

  startChunk(finished: number, size: number): void {
    this.#finished = finished
    this.#inChunk = size
    for (const tally of this.#tallies) Object.assign(tally, { done: 0, expected: 0 })
  }

  share(): number {
    const shares = this.#tallies.map(({ done, expected }) => Math.min(done / (expected || 1), 1) / this.#tallies.length)
    return (this.#finished + this.#inChunk * shares.reduce((sum, share) => sum + share, 0)) / this.#total
  }
}
