import { Mutex } from 'async-mutex'
import { SECOND, within } from '../../core/async/time.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { digest } from '../../core/text/digest.ts'
import { definitionOf, singular } from '../../site/kinds.ts'
import { isRefusal, type Refusal, refuse } from '../outcome.ts'
import type { Collections, FinalCheck } from './collections.ts'
import type { Documents, Reference } from './documents.ts'
import type { Outbox } from './outbox.ts'
import { checkPrecondition, type Precondition } from './precondition.ts'

export interface WriteOptions extends Precondition {
  origin: string
  author: string
  /** The hash of the content, where that is not the body itself. */
  digest?: string
}

interface Hooks {
  /** Called under the write lock. If it returns false, the write is refused. */
  allow?(): boolean
  /** Runs in the write's transaction. */
  alongside?(revision: number): void
}

/** An accepted write. */
export interface Written {
  revision: number
  created: boolean
  warnings: Fault[]
  /** The KV keys whose values it changes. */
  keys: string[]
}

/** Makes the writes to a site, one at a time: each is checked against the rest, and then committed with its outbox. */
export class Publisher {
  readonly #storage: DurableObjectStorage
  readonly #documents: Documents
  readonly #outbox: Outbox
  readonly #collections: Collections
  readonly #onWrite: () => void
  // A Durable Object lets other calls in whenever one waits on anything but its storage.
  readonly #writing = new Mutex()
  // Two changes that each leave a page sound could break it together.
  readonly #checkingDependents = new Mutex()

  /** @param onWrite Called whenever a document is about to be published or deleted. */
  constructor(
    storage: DurableObjectStorage,
    documents: Documents,
    outbox: Outbox,
    collections: Collections,
    onWrite: () => void,
  ) {
    this.#storage = storage
    this.#documents = documents
    this.#outbox = outbox
    this.#collections = collections
    this.#onWrite = onWrite
  }

  exclusively<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#writing.runExclusive(work)
  }

  put(reference: Reference, body: string, options: WriteOptions & Hooks): Promise<Written | Refusal> {
    if (definitionOf(reference.kind).dependents === 'none') return this.#put(reference, body, options)
    return this.#checkingDependents.runExclusive(async () => {
      const outcome =
        checkPrecondition(options, this.#documents.get(reference)?.revision) ??
        (await this.#collections.checkDependents(reference, body))
      return typeof outcome === 'object' ? outcome : this.#put(reference, body, options, outcome)
    })
  }

  #put(
    reference: Reference,
    body: string,
    options: WriteOptions & Hooks,
    finalCheck?: FinalCheck,
  ): Promise<Written | Refusal> {
    return this.#write(reference, options, async (live) => {
      const broken = await finalCheck?.()
      if (broken) return broken
      if (options.allow?.() === false) return refuse(409, 'The write is no longer wanted')
      const change = await this.#collections.check(reference, body)
      if (isRefusal(change)) return change
      const content = {
        body,
        digest: options.digest ?? (await digest(body)),
        origin: options.origin,
        author: options.author,
      }
      return () => {
        const revision = this.#documents.add(reference, content)
        options.alongside?.(revision)
        return { revision, created: live === undefined, warnings: change.warnings, keys: change.apply(revision) }
      }
    })
  }

  delete(reference: Reference, options: WriteOptions): Promise<Written | Refusal> {
    const { kind, name } = reference
    return this.#write(reference, options, async (revision) => {
      if (revision === undefined) return refuse(404, `There is no ${singular(kind)} named "${name}"`)
      const users = this.#documents.usersOf(reference).map((user) => `${singular(user.kind)} "${user.name}"`)
      if (users.length > 0) {
        const issues = users.map((user) => ({ path: [], message: `Used by the ${user}` }))
        return refuse(409, `The ${singular(kind)} "${name}" is used by: ${users.slice(0, 20).join(', ')}`, issues)
      }
      return () => {
        this.#documents.remove(reference, options)
        return { revision, created: false, warnings: [], keys: this.#collections.remove(reference) }
      }
    })
  }

  /** Commits a change to the record together with the KV keys that it returns. */
  async commit<T extends { keys: string[] }>(prepare: () => Promise<Refusal | (() => T)>): Promise<T | Refusal> {
    const outcome = await this.exclusively(async () => {
      const change = await prepare()
      if (isRefusal(change)) return change
      return this.#storage.transactionSync(() => {
        const changed = change()
        this.#outbox.add(changed.keys)
        return changed
      })
    })
    // The write is committed, so the response waits only a second for a slow KV.
    if (!isRefusal(outcome) && outcome.keys.length > 0) await within(SECOND, this.#outbox.flush())
    return outcome
  }

  #write(
    reference: Reference,
    precondition: Precondition,
    prepare: (live: number | undefined) => Promise<Refusal | (() => Written)>,
  ): Promise<Written | Refusal> {
    return this.commit(async () => {
      const live = this.#documents.get(reference)?.revision
      const change = checkPrecondition(precondition, live) ?? (await prepare(live))
      if (!isRefusal(change)) this.#onWrite()
      return change
    })
  }
}
