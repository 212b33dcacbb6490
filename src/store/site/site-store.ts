import type { Kind } from '../../core/documents/names.ts'
import { MINUTE } from '../../core/time.ts'
import type { StoreEnv } from '../env.ts'
import { KEYS, nameInKey } from '../keys.ts'
import { migrate } from '../migrate.ts'
import { type Refusal, refuse } from '../outcome.ts'
import { Datasets, type StagedPart } from './datasets.ts'
import { Documents, type Listed, type Reference, type Revision, type RevisionInfo } from './documents.ts'
import { flowCollection } from './flows.ts'
import { SITE_MIGRATIONS } from './migrations.ts'
import { Outbox } from './outbox.ts'
import { Pages } from './pages.ts'
import { Publisher, type WriteOptions, type Written } from './publisher.ts'
import { listForeignRoutes, Routes } from './routes.ts'
import { RunDesk } from './run-desk.ts'
import { Runs } from './runs.ts'
import { Schedules } from './schedules.ts'

// The free plan allows 1,000 listings of KV a day.
const TIDY_INTERVAL = 5 * MINUTE

/** The record of a site: every revision of every document, and the list of runs. It copies what is live to KV. */
export class SiteStore extends RunDesk {
  protected readonly runs: Runs
  protected readonly schedules: Schedules
  protected readonly publisher: Publisher
  readonly #documents: Documents
  readonly #routes: Routes
  readonly #pages: Pages
  readonly #datasets: Datasets
  readonly #outbox: Outbox

  constructor(state: DurableObjectState, env: StoreEnv) {
    super(state, env)
    const { storage } = state
    migrate(storage, SITE_MIGRATIONS)
    const documents = new Documents(storage.sql)
    const schedules = new Schedules(storage.sql, documents)
    this.#documents = documents
    this.#routes = new Routes(storage.sql)
    this.#pages = new Pages(documents, this.#routes, { env })
    this.#datasets = new Datasets(storage.sql, documents)
    this.#outbox = new Outbox(
      storage,
      () => this.env.SITE,
      (key) => this.valueOfKey(key),
    )
    const { pages, partials } = this.#pages
    const flows = flowCollection(documents, this.#routes)
    this.publisher = new Publisher(storage, documents, this.#outbox, {
      pages,
      partials,
      flows,
      schedules,
      datasets: this.#datasets,
    })
    this.schedules = schedules
    this.runs = new Runs(storage.sql, documents, env)
  }

  get(reference: Reference, revision?: number): Revision | undefined {
    return this.#documents.get(reference, revision)
  }

  list(kind: Kind, after: string, limit: number, deleted: boolean): Listed[] {
    return deleted ? this.#documents.listDeleted(kind, after, limit) : this.#documents.list(kind, after, limit)
  }

  history(reference: Reference, before: number, limit: number): RevisionInfo[] {
    return this.#documents.history(reference, before, limit)
  }

  /** Publishes a document, given as JSON. */
  put(reference: Reference, body: string, options: WriteOptions): Promise<Written | Refusal> {
    return this.publisher.put(reference, body, options)
  }

  /** Publishes an old revision again, as a new one. */
  async rollback(reference: Reference, revision: number, options: WriteOptions): Promise<Written | Refusal> {
    const old = this.#documents.get(reference, revision)
    return old
      ? this.put(reference, old.body, { ...options, digest: old.digest })
      : refuse(404, `There is no revision ${revision}`)
  }

  delete(reference: Reference, options: WriteOptions): Promise<Written | Refusal> {
    return this.publisher.delete(reference, options)
  }

  stageParts(id: string, parts: StagedPart[]): void {
    this.#datasets.stage(id, parts)
  }

  readParts(id: string, from: number, end: number): Pick<StagedPart, 'first' | 'cells'>[] {
    return this.#datasets.read(id, from, end)
  }

  /** What a KV key is to hold; null if it is not to exist. */
  valueOfKey(key: string): string | null {
    const name = nameInKey(key)
    switch (key.split(':', 1)[0]) {
      case KEYS.routes:
        return this.#routes.index()
      case 'page':
        return this.#pages.pageValue(name)
      case 'partial':
        return this.#pages.partialValue(name)
      case 'dataset':
        return this.#datasets.head(name)
      case 'part':
        return this.#datasets.part(name)
      default:
        return this.#datasets.bucket(name)
    }
  }

  /** Like `valueOfKey`, but `undefined` once KV itself can be trusted for the key. */
  peek(key: string): string | null | undefined {
    return this.#outbox.isSettled(key) ? undefined : this.valueOfKey(key)
  }

  /** Prunes old datasets, and routes the pages that were written straight into KV. Returns the KV keys changed. */
  async tidy(): Promise<string[]> {
    const now = Date.now()
    if (now - (this.ctx.storage.kv.get<number>('tidied_at') ?? 0) < TIDY_INTERVAL) return []
    this.ctx.storage.kv.put('tidied_at', now)
    const inKv = await listForeignRoutes(this.env.SITE)
    const outcome = await this.publisher.commit(async () => () => ({
      keys: [...this.#datasets.prune(now), ...this.#routes.adopt(inKv)],
    }))
    return 'keys' in outcome ? outcome.keys : []
  }

  override alarm(): Promise<void> {
    return this.#outbox.flush()
  }
}
