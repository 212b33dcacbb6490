import { Semaphore } from 'async-mutex'
import pMap from 'p-map'
import { messageOf } from '../../core/errors.ts'
import { fingerprint } from '../../core/fingerprint.ts'
import { enforce, type LimitName } from '../../core/limits.ts'
import type { Logger } from '../../core/log.ts'
import { redact, secretsIn } from '../../core/redact.ts'
import { MINUTE, SECOND, within } from '../../core/time.ts'
import { numberAt } from '../../core/values.ts'
import { type ChatOptions, type ChatRequest, chat, joinCompletions, splitRequest } from '../../providers/chat.ts'
import type { Completion, Usage } from '../../providers/messages.ts'
import type { RowContext } from '../block/context.ts'
import type { RowBlock } from '../block/row-block.ts'
import type { Table } from '../data/table.ts'
import { host } from '../host.ts'
import { secretTexts } from '../secrets.ts'
import { type BlockMetrics, Tally } from './metrics.ts'

/** Keeps the results of costly work, so that a resumed run does not repeat it. */
export interface Journal {
  /** Makes a run's randomness repeatable. */
  seed: string
  /** Names the input row at `origin`, in a way that still holds when the run is resumed. */
  place(origin: number): string
  find(key: string): string | undefined
  keep(key: string, json: string, block: string, usage: Usage | undefined): Promise<void>
}

export interface SessionOptions {
  env?: object
  signal?: AbortSignal
  maxConcurrency?: number
  /** The addresses that the operator gave, to which a key from the environment may go. */
  trustedBases?: readonly string[]
  rowLimit?: LimitName
  /** Called before each piece of costly work. It throws to prevent it. */
  beforeCall?(): void
  /** @internal */
  journal?: Journal
  /** Makes one request to a model. A host replaces it to count or cap them. */
  chat?: (request: ChatRequest, options: ChatOptions) => Promise<Completion>
}

type Call = (table: Table, context: Omit<RowContext, 'state'>) => Promise<Table>

/** The most rows under way at once when nothing else limits them. */
const WIDEST = 512
// How long a failed run waits for answers that are already being paid for.
const GRACE = 10 * SECOND
// The same for a sound run that its host has held back, whose calls are as likely as ever to succeed.
const PATIENCE = 5 * MINUTE

/** What the blocks of one run share: its limits, its journal and its metrics. */
export class Session {
  journal: Journal | undefined
  readonly rowLimit: LimitName
  readonly #options: SessionOptions
  readonly #tallies = new Map<RowBlock, Tally>()
  readonly #lanes = new Map<RowBlock, Semaphore>()
  readonly #requests: Semaphore | undefined
  readonly #open = new Set<Promise<unknown>>()
  readonly #closing = new AbortController()
  readonly #signal: AbortSignal
  readonly #secrets: string[]
  #halted = false
  #grace = GRACE

  constructor(blocks: readonly RowBlock[], options: SessionOptions = {}) {
    this.#options = options
    this.journal = options.journal
    this.rowLimit = options.rowLimit ?? 'flowRows'
    this.#requests = options.maxConcurrency ? new Semaphore(options.maxConcurrency) : undefined
    this.#signal = AbortSignal.any([this.#closing.signal, ...(options.signal ? [options.signal] : [])])
    this.#secrets = [
      ...secretTexts(blocks.map(({ config }) => config)),
      ...secretsIn(options.env ?? host.env).filter(({ length }) => length >= 8),
    ]
    for (const block of blocks) this.tally(block)
  }

  get width(): number {
    return Math.max(WIDEST, 2 * (this.#options.maxConcurrency ?? 0))
  }

  tally(block: RowBlock): Tally {
    const tally = this.#tallies.get(block) ?? new Tally(block.name, block.type)
    this.#tallies.set(block, tally)
    return tally
  }

  /** The metrics of the blocks that were reached. */
  metrics(): BlockMetrics[] {
    return [...this.#tallies.values()].filter(({ wasReached }) => wasReached).map((tally) => tally.metrics())
  }

  /** Logs what each block did, and its warnings. */
  report(log: Logger): void {
    for (const { warnings, ...metrics } of this.metrics()) {
      log.info('A block has run', metrics)
      for (const warning of warnings) log.warn(warning, { block_name: metrics.block_name })
    }
  }

  /** An error's message without any secret of the run. */
  describe(error: unknown): string {
    return redact(messageOf(error), this.#secrets)
  }

  /**
   * Calls a block on some rows, and counts that. `origin` is the place in the run's input where their chunk starts.
   * `offset` is the place within that chunk of a row that is run on its own.
   */
  async call(block: RowBlock, table: Table, origin: number, call: Call, offset?: number): Promise<Table> {
    this.#signal.throwIfAborted()
    const tally = this.tally(block)
    const context = this.context(block, table, origin, offset)
    let output: Table | undefined
    tally.begin(table)
    try {
      output = await call(table, context)
      enforce(this.rowLimit, output.rows.length)
      return output
    } catch (error) {
      if (error instanceof Error && this.describe(error) !== error.message) {
        error.message = this.describe(error)
        error.stack &&= redact(error.stack, this.#secrets)
      }
      throw error
    } finally {
      tally.end(table, output)
    }
  }

  context(block: RowBlock, { columns }: Table, origin: number, offset?: number): Omit<RowContext, 'state'> {
    const tally = this.tally(block)
    // Not added to `origin`: once rows have multiplied, the sum would reach into the next chunk.
    const caller = [block.name, String(offset ?? '')]
    const repeats = new Map<string, number>()
    // Equal requests are told apart by their order, so that ten copies of a row still get ten answers.
    const keyFor = (identity: unknown): string => {
      const hash = fingerprint([...caller, JSON.stringify(identity)])
      repeats.set(hash, (repeats.get(hash) ?? 0) + 1)
      return `${this.journal?.place(origin)}/${hash}:${repeats.get(hash)}`
    }
    const remember = <T>(
      identity: unknown,
      work: () => Promise<T>,
      weight = 0,
      usageOf?: (result: T) => Usage,
    ): Promise<T> => {
      const { journal } = this
      const key = journal ? keyFor(identity) : ''
      const kept = journal?.find(key)
      if (kept !== undefined) return Promise.resolve(JSON.parse(kept))
      return this.#admit(weight, work, (result) =>
        journal?.keep(key, JSON.stringify(result), block.name, usageOf?.(result)),
      )
    }
    return {
      columns,
      inputs: block.inputs,
      outputs: block.outputs,
      signal: this.#signal,
      warn: (message, count) => (count === 0 ? undefined : tally.warn(this.describe(message), count)),
      describeRow: (index) => `row ${origin + (offset ?? index) + 1}`,
      reserveRows: (count) => enforce(this.rowLimit, count),
      seed: () =>
        Number.parseInt(
          fingerprint([this.journal?.seed ?? crypto.randomUUID(), ...caller, this.journal?.place(origin) ?? '']),
          36,
        ) | 0,
      remember: (identity, work) => remember(identity, work),
      chat: async (request) => {
        const weight = Math.min(Math.max(numberAt(request.params, 'n') ?? 1, 1), this.#options.maxConcurrency ?? 1)
        const asking = splitRequest(request).map((one) =>
          remember(
            [one.model, one.messages, one.params],
            () => this.#ask(one, tally),
            weight,
            ({ usage }) => usage,
          ),
        )
        return joinCompletions(await Promise.all(asking))
      },
      mapRows: (rows, concurrency, map) => {
        const lane = this.#lanes.get(block) ?? new Semaphore(Math.min(concurrency, this.width))
        this.#lanes.set(block, lane)
        const one = (row: Table['rows'][number], index: number): ReturnType<typeof map> =>
          lane.runExclusive(() => map(row, index)).finally(() => tally.done++)
        return pMap(rows, one, { concurrency: Math.min(concurrency, this.width) })
      },
    }
  }

  /** Starts nothing more. With a journal, calls under way get time to finish, so that they are not paid for twice. */
  async close(): Promise<void> {
    this.#halted = true
    if (this.journal && this.#open.size > 0) await within(this.#grace, Promise.allSettled(this.#open))
    this.#closing.abort(new Error('The run has stopped'))
  }

  async #admit<T>(weight: number, work: () => Promise<T>, keep: (result: T) => Promise<void> | undefined): Promise<T> {
    const [, release] = weight > 0 && this.#requests ? await this.#requests.acquire(weight) : []
    const run = async (): Promise<T> => {
      this.#signal.throwIfAborted()
      if (this.#halted) throw new Error('The run has stopped')
      this.#askLeave()
      const result = await work()
      // The slot is held until the answer is stored, so that a crash loses no more answers than there are slots.
      await keep(result)
      return result
    }
    const running = run().finally(release)
    this.#open.add(running)
    return running.finally(() => this.#open.delete(running))
  }

  #askLeave(): void {
    try {
      this.#options.beforeCall?.()
    } catch (error) {
      this.#grace = PATIENCE
      throw error
    }
  }

  async #ask(request: ChatRequest, tally: Tally): Promise<Completion> {
    const { env = host.env, trustedBases = [], chat: ask = chat } = this.#options
    const trustBase = trustedBases.includes(request.apiBase ?? '')
    const completion = await ask({ ...request, trustBase }, { env, signal: this.#signal })
    tally.spend(completion.usage)
    return completion
  }
}
