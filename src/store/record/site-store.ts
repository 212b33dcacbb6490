import { SECOND, within } from '../../core/async/time.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { Datasets, type StagedPart } from '../../data/stored/datasets.ts'
import { allPrefixes } from '../../render/site/language-paths.ts'
import type { RunRecord } from '../../runs/record/run.ts'
import { Runs } from '../../runs/record/runs.ts'
import { Schedules } from '../../runs/record/schedules.ts'
import type { SiteView } from '../../site/definition.ts'
import type { StoredFile } from '../../site/files/manifest.ts'
import type { Kind } from '../../site/kinds.ts'
import { DraftPublishing } from '../drafts/draft-publishing.ts'
import { Drafts } from '../drafts/drafts.ts'
import { TeamMethods } from '../drafts/team-methods.ts'
import { KEYS } from '../keys.ts'
import { migrate } from '../migrate.ts'
import { type Refusal, refuse } from '../outcome.ts'
import { Approvals } from './approvals.ts'
import { Collections } from './collections.ts'
import { Dependents, type Proposal } from './dependents.ts'
import { Documents, type Listed, type Reference, type Revision, type RevisionInfo } from './documents.ts'
import type { Move, Optimised } from './experiments.ts'
import { Experiments } from './experiments.ts'
import { Files } from './files.ts'
import { ForeignPages } from './foreign-pages.ts'
import { KeyTable } from './key-table.ts'
import { LiveRevisions } from './live-revisions.ts'
import { SITE_MIGRATIONS } from './migrations.ts'
import { Outbox } from './outbox.ts'
import { Pages } from './pages.ts'
import { Publisher, type WriteOptions, type Written } from './publisher.ts'
import { recordView } from './record-view.ts'
import { Routes } from './routes.ts'
import { IN_SITE_INDEX, siteIndex } from './site-index.ts'
import { Sitemap } from './sitemap.ts'

/** The bindings that the record needs. `STORE` is its own namespace, through which it calls itself. */
export interface SiteStoreEnv {
  SITE: KVNamespace
  STORE: { getByName(name: string): Pick<Dependents, 'findBreakage'> }
}

/** What a tick leaves for the Worker to do. */
export interface TickWork {
  /** The runs that were under way before this tick. */
  active: RunRecord[]
  created: RunRecord[]
  expired: RunRecord[]
  optimised: Optimised[]
  /** The KV keys that the tick changed. */
  keys: string[]
}

// New runs are launched only once the tick has answered, so it waits no longer than this for KV.
const KV_TIMEOUT = 5 * SECOND

const log = createLogger('store')

/**
 * The record of a site: every revision of every document, and the list of runs. It copies what is live to KV.
 * @example
 * // In the Worker's entry, for the binding STORE:
 * export { SiteStore } from 'edgeblocks/worker'
 */
export class SiteStore extends TeamMethods {
  protected readonly runs: Runs
  protected readonly schedules: Schedules
  protected readonly publisher: Publisher
  protected readonly documents: Documents
  protected readonly collections: Collections
  protected readonly drafts: Drafts
  protected readonly draftPublishing: DraftPublishing
  readonly #keys: KeyTable
  readonly #dependents: Dependents
  readonly #datasets: Datasets
  readonly #files: Files
  readonly #experiments: Experiments
  readonly #sitemap: Sitemap
  readonly #outbox: Outbox
  readonly #foreignPages: ForeignPages

  constructor(state: DurableObjectState, env: SiteStoreEnv) {
    super(state, env)
    const { storage } = state
    migrate(storage, SITE_MIGRATIONS)
    const documents = new Documents(storage.sql)
    const schedules = new Schedules(storage.sql, documents)
    this.documents = documents
    const routes = new Routes(storage.sql, () => allPrefixes(view().settings))
    const revisions = new LiveRevisions(storage.kv)
    const view = (): SiteView => recordView(documents, routes, { env })
    this.#dependents = new Dependents(storage.sql, documents, view, (proposal, users) =>
      env.STORE.getByName('site').findBreakage(proposal, users),
    )
    this.#datasets = new Datasets(storage.sql, documents)
    this.#files = new Files(storage.sql)
    const experiments = new Experiments(storage, documents, new Approvals(storage.sql, documents, this.#datasets))
    this.#experiments = experiments
    const collections = new Collections({
      documents,
      revisions,
      experiments,
      view,
      custom: {
        pages: new Pages(documents, routes),
        datasets: this.#datasets,
        files: this.#files,
        schedules,
        settings: IN_SITE_INDEX,
      },
      dependents: {
        includers: (name, body) => this.#dependents.check({ kind: 'partials', name, body }),
        'all-pages': (name, body) => this.#dependents.check({ kind: 'settings', name, body }),
      },
    })
    this.#keys = new KeyTable([
      [KEYS.routes, { value: () => siteIndex(routes, documents, this.#files), isDeleted: () => false }],
      [KEYS.revisions, { value: () => revisions.value(), isDeleted: () => false }],
      [KEYS.experiments, { value: () => JSON.stringify(experiments.live()), isDeleted: () => false }],
      ...collections.keyValues(),
    ])
    this.#outbox = new Outbox(storage, () => this.env.SITE, this.#keys)
    this.#foreignPages = new ForeignPages(storage.kv, () => this.env.SITE, routes)
    this.#sitemap = new Sitemap(storage.kv, documents, this.#datasets, this.#files)
    this.publisher = new Publisher(storage, documents, this.#outbox, collections, () => this.#sitemap.expire())
    this.collections = collections
    this.drafts = new Drafts(storage.sql, documents)
    this.draftPublishing = new DraftPublishing(storage.sql, documents, this.drafts, this.publisher, collections)
    this.schedules = schedules
    this.runs = new Runs(storage.sql, documents, experiments, env)
  }

  get(reference: Reference, revision?: number): Revision | undefined {
    return this.documents.get(reference, revision)
  }

  list(kind: Kind, after: string, limit: number, deleted: boolean): Listed[] {
    return deleted ? this.documents.listDeleted(kind, after, limit) : this.documents.list(kind, after, limit)
  }

  history(reference: Reference, before: number, limit: number): RevisionInfo[] {
    return this.documents.history(reference, before, limit)
  }

  /** Publishes a document, given as JSON. */
  put(reference: Reference, body: string, options: WriteOptions): Promise<Written | Refusal> {
    return this.publisher.put(reference, body, options)
  }

  /** Publishes an old revision again, as a new one. */
  async rollback(reference: Reference, revision: number, options: WriteOptions): Promise<Written | Refusal> {
    const old = this.documents.get(reference, revision)
    return old
      ? this.put(reference, old.body, { ...options, digest: old.digest })
      : refuse(404, `There is no revision ${revision}`)
  }

  delete(reference: Reference, options: WriteOptions): Promise<Written | Refusal> {
    return this.publisher.delete(reference, options)
  }

  /** One slice of the check that publishing a partial makes. The object calls this on itself. */
  findBreakage(proposal: Proposal, users: Reference[]): Promise<Fault[]> {
    return this.#dependents.findBreakage(proposal, users)
  }

  stageParts(id: string, parts: StagedPart[]): void {
    this.#datasets.stage(id, parts)
  }

  readParts(id: string, from: number, end: number): Pick<StagedPart, 'first' | 'cells'>[] {
    return this.#datasets.read(id, from, end)
  }

  stageChunk(digest: string, chunk: number, bytes: ArrayBuffer): void {
    this.#files.stage(digest, chunk, bytes)
  }

  readChunk(digest: string, chunk: number): ArrayBuffer | null {
    return this.#files.chunk(digest, chunk)
  }

  /** As JSON, since a row may hold any value. */
  listExperiments(): string {
    return JSON.stringify(this.#experiments.all())
  }

  approveVariants(key: string, variants: string[]): Promise<{ keys: string[] } | Refusal> {
    return this.publisher.commit(async () => this.#experiments.approve(key, variants))
  }

  moveWeights(moves: Move[]): Promise<string[]> {
    return this.#commit(() => this.#experiments.move(moves))
  }

  /** `/sitemap.xml` and then its parts. Requests that come during a build wait for it, and start no other. */
  async sitemap(): Promise<StoredFile[]> {
    const outcome = await this.publisher.commit(async () => {
      const files = this.#sitemap.current()
      return files ? () => ({ files, keys: [] }) : this.#sitemap.build()
    })
    return 'files' in outcome ? outcome.files : []
  }

  /** The text that a KV key should have; null if it should not exist. Throws if the key's prefix is unknown. */
  valueOfKey(key: string): string | null {
    const value = this.#keys.value(key)
    if (value instanceof ArrayBuffer) throw new Error(`${key} holds bytes, which readChunk gives`)
    return value
  }

  /** Like `valueOfKey`, but `undefined` once KV itself can be trusted for the key. */
  peek(key: string): string | null | undefined {
    return this.#outbox.isSettled(key) ? undefined : this.valueOfKey(key)
  }

  /** Does all of a tick's work on the record, in one request. With nothing due, it writes nothing. */
  async tick(time: number): Promise<TickWork> {
    const active = this.runs.active()
    const [published, created, expired, pruned, adopted] = await Promise.all([
      emptyOnFailure(() => this.draftPublishing.publishDue(time)),
      emptyOnFailure(() => this.createDueRuns(time)),
      emptyOnFailure(async () => this.runs.expired()),
      emptyOnFailure(() => this.#commit(() => [this.#datasets, this.#files].flatMap((kind) => kind.prune(Date.now())))),
      emptyOnFailure(() => within(KV_TIMEOUT, this.#adoptForeignPages(time))),
      emptyOnFailure(async () => {
        if (this.#outbox.isStalled()) await within(KV_TIMEOUT, this.#outbox.flush())
        return []
      }),
    ])
    return {
      active,
      created,
      expired,
      optimised: this.#experiments.optimised(),
      keys: [...published, ...pruned, ...adopted],
    }
  }

  override alarm(): Promise<void> {
    return this.#outbox.onAlarm()
  }

  async #adoptForeignPages(time: number): Promise<string[]> {
    const adopt = await this.#foreignPages.check(time)
    return adopt ? this.#commit(adopt) : []
  }

  async #commit(change: () => string[]): Promise<string[]> {
    const outcome = await this.publisher.commit(async () => () => ({ keys: change() }))
    return 'keys' in outcome ? outcome.keys : []
  }
}

/** Runs one part of a tick, whose failure must hold up no other. */
async function emptyOnFailure<T>(part: () => Promise<T[] | undefined>): Promise<T[]> {
  try {
    return (await part()) ?? []
  } catch (error) {
    log.error('Part of a tick failed, and is left to the next', { error: messageOf(error) })
    return []
  }
}
