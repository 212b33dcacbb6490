import { DurableObject } from 'cloudflare:workers'
import { Mutex } from 'async-mutex'
import { digest } from '../../core/digest.ts'
import { type Kind, singular } from '../../core/documents/names.ts'
import type { Fault } from '../../core/errors.ts'
import { SECOND, within } from '../../core/time.ts'
import type { StoreEnv } from '../env.ts'
import { KEYS, nameInKey } from '../keys.ts'
import { migrate } from '../migrate.ts'
import { isRefusal, type Refusal, refuse } from '../outcome.ts'
import type { Collection } from './collection.ts'
import { Documents, type Listed, type Reference, type Revision, type RevisionInfo } from './documents.ts'
import { flowCollection } from './flows.ts'
import { SITE_MIGRATIONS } from './migrations.ts'
import { Outbox } from './outbox.ts'
import { Pages } from './pages.ts'
import { checkPrecondition, type Precondition } from './precondition.ts'
import { Routes } from './routes.ts'

export interface WriteOptions extends Precondition {
  origin: string
}

/** An accepted write. */
export interface Written {
  revision: number
  created: boolean
  warnings: Fault[]
  /** The KV keys whose values it changes. */
  keys: string[]
}

/** The record of a site. It checks each write against the rest, keeps every revision, and copies what is live to KV. */
export class SiteStore extends DurableObject<StoreEnv> {
  readonly #documents: Documents
  readonly #routes: Routes
  readonly #pages: Pages
  readonly #outbox: Outbox
  readonly #collections: Record<Kind, Collection>
  readonly #writing = new Mutex()

  constructor(state: DurableObjectState, env: StoreEnv) {
    super(state, env)
    migrate(state.storage, SITE_MIGRATIONS)
    this.#documents = new Documents(state.storage.sql)
    this.#routes = new Routes(state.storage.sql)
    this.#pages = new Pages(this.#documents, this.#routes, { env })
    this.#outbox = new Outbox(
      state.storage,
      () => this.env.SITE,
      (key) => this.#valueOf(key),
    )
    this.#collections = {
      pages: this.#pages.pages,
      partials: this.#pages.partials,
      flows: flowCollection(this.#documents, this.#routes),
    }
  }

  get(reference: Reference, revision?: number): Revision | undefined {
    return this.#documents.get(reference, revision)
  }

  list(kind: Kind, after: string, limit: number): Listed[] {
    return this.#documents.list(kind, after, limit)
  }

  history(reference: Reference, before: number, limit: number): RevisionInfo[] {
    return this.#documents.history(reference, before, limit)
  }

  /** Publishes a document, given as JSON. */
  put(reference: Reference, body: string, options: WriteOptions): Promise<Written | Refusal> {
    return this.#write(reference, options, async (live) => {
      const change = await this.#collections[reference.kind].check(reference.name, JSON.parse(body))
      if (isRefusal(change)) return change
      const revision = { body, digest: await digest(body), origin: options.origin }
      return () => ({
        revision: this.#documents.add(reference, revision),
        created: live === undefined,
        warnings: change.warnings,
        keys: change.apply(),
      })
    })
  }

  /** Publishes an old revision again, as a new one. */
  async rollback(reference: Reference, revision: number, options: WriteOptions): Promise<Written | Refusal> {
    const old = this.#documents.get(reference, revision)
    return old ? this.put(reference, old.body, options) : refuse(404, `There is no revision ${revision}`)
  }

  delete(reference: Reference, options: Precondition): Promise<Written | Refusal> {
    const { kind, name } = reference
    return this.#write(reference, options, async (revision) => {
      if (revision === undefined) return refuse(404, `There is no ${singular(kind)} named "${name}"`)
      const users = this.#documents.usersOf(reference).map((user) => `${singular(user.kind)} "${user.name}"`)
      if (users.length > 0) {
        const issues = users.map((user) => ({ path: [], message: `Used by the ${user}` }))
        return refuse(409, `The ${singular(kind)} "${name}" is used by: ${users.slice(0, 20).join(', ')}`, issues)
      }
      return () => {
        this.#documents.remove(reference)
        return { revision, created: false, warnings: [], keys: this.#collections[kind].remove(name) }
      }
    })
  }

  /** What a KV key is to hold; `undefined` once KV itself can be trusted for it. */
  peek(key: string): string | null | undefined {
    return this.#outbox.isSettled(key) ? undefined : this.#valueOf(key)
  }

  override alarm(): Promise<void> {
    return this.#outbox.flush()
  }

  /** Checks with no other write in between, then commits the record and the outbox together. */
  async #write(
    reference: Reference,
    precondition: Precondition,
    prepare: (live: number | undefined) => Promise<Refusal | (() => Written)>,
  ): Promise<Written | Refusal> {
    const outcome = await this.#writing.runExclusive(async () => {
      const live = this.#documents.get(reference)?.revision
      const commit = checkPrecondition(precondition, live) ?? (await prepare(live))
      if (isRefusal(commit)) return commit
      return this.ctx.storage.transactionSync(() => {
        const written = commit()
        this.#outbox.add(written.keys)
        return written
      })
    })
    // The write is safe by now, so a slow KV need not keep its author waiting.
    if (!isRefusal(outcome)) await within(SECOND, this.#outbox.flush())
    return outcome
  }

  #valueOf(key: string): string | null {
    if (key === KEYS.routes) return this.#routes.index()
    const name = nameInKey(key)
    return key === KEYS.page(name) ? this.#pages.pageValue(name) : this.#pages.partialValue(name)
  }
}
