import type { Fault } from '../../core/faults/errors.ts'
import type { CheckResult, KindDefinition, SiteView } from '../../site/definition.ts'
import { definitionOf, type KeyPrefix, KINDS, type Kind, type KindWith, singular } from '../../site/kinds.ts'
import { isRefusal, type Refusal, refuse } from '../outcome.ts'
import type { Documents, Reference } from './documents.ts'
import type { Experiments } from './experiments.ts'
import type { KeyValues, KindStorage } from './kind-storage.ts'
import type { LiveRevisions } from './live-revisions.ts'

/** A write that has passed every check. */
export interface Change {
  warnings: Fault[]
  /** Updates the tables beside `revisions`, in the write's transaction. Returns the KV keys that this changes. */
  apply(revision: number): string[]
}

/** Checks the pages that were published during `checkDependents`. It runs under the write lock. */
export type FinalCheck = () => Promise<Refusal | undefined>

type CustomKind = KindWith<{ storage: { type: 'custom' } }>

interface Parts {
  documents: Documents
  revisions: LiveRevisions
  experiments: Experiments
  view(): SiteView
  custom: { [K in CustomKind]: KindStorage<KeyPrefix<K>> }
  dependents: Record<
    Exclude<KindDefinition['dependents'], 'none'>,
    (name: string, body: string) => Promise<Refusal | FinalCheck>
  >
}

/** Checks and stores each kind of document as its definition in `src/site` says. */
export class Collections {
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** What supplies the values of documents' KV keys, by prefix. */
  keyValues(): [string, KeyValues][] {
    return KINDS.flatMap((kind) => Object.entries(this.#storageOf(kind).keys))
  }

  async check(reference: Reference, body: string): Promise<Change | Refusal> {
    const { kind, name } = reference
    const document: unknown = JSON.parse(body)
    const checked = await definitionOf(kind).check(name, document, this.#parts.view())
    const { faults, warnings, conflicts = [], runFaults = [], uses } = checked
    if (faults.length > 0) return refuse(422, `The ${singular(kind)} has faults`, faults)
    if (conflicts[0]) return refuse(409, conflicts[0].message, conflicts)
    const applyWrite = this.#storageOf(kind).prepare(name, document, checked)
    if (isRefusal(applyWrite)) return applyWrite
    const apply = (revision: number): string[] => {
      if (uses) this.#parts.documents.setUses(reference, uses)
      return [
        ...applyWrite(),
        ...this.#listRevision(reference, revision, uses),
        ...this.#parts.experiments.noteWrite(reference, checked.declared),
      ]
    }
    return { warnings: [...runFaults, ...warnings], apply }
  }

  /** Checks what a change could break. That can be any number of pages, so it runs without the write lock. */
  async checkDependents(reference: Reference, body: string): Promise<Refusal | FinalCheck | undefined> {
    const { dependents } = definitionOf(reference.kind)
    if (dependents === 'none') return undefined
    const change = await this.check(reference, body)
    return isRefusal(change) ? change : this.#parts.dependents[dependents](reference.name, body)
  }

  /** Like `Change.apply`, for a deletion. */
  remove(reference: Reference): string[] {
    return [
      ...this.#storageOf(reference.kind).remove(reference.name),
      ...this.#listRevision(reference, undefined),
      ...this.#parts.experiments.noteWrite(reference, undefined),
    ]
  }

  #listRevision({ kind, name }: Reference, revision: number | undefined, uses: CheckResult['uses'] = []): string[] {
    if (!isInRevisionsKey(kind) || revision === undefined) return []
    const { documents, revisions } = this.#parts
    // Pages are not written again, so their values in KV do not know of a flow that this revision starts to run.
    for (const used of uses) {
      const flow = used.kind === 'flows' && documents.get(used)
      if (flow) revisions.set('flows', used.name, flow.revision)
    }
    return [revisions.set(kind, name, revision)]
  }

  #storageOf(kind: Kind): KindStorage {
    if (isCustom(kind)) return this.#parts.custom[kind]
    const { storage } = definitionOf(kind)
    if (storage.type === 'custom') throw new Error(`The store has no class for ${kind}`)
    if (storage.type === 'record-only') return { keys: {}, prepare: () => () => [], remove: () => [] }
    const changedKeys = (name: string): string[] => [`${storage.prefix}:${name}`]
    const value = (name: string): string | null => {
      const live = this.#parts.documents.get({ kind, name })
      return live ? JSON.stringify(storage.value(JSON.parse(live.body), live.revision)) : null
    }
    return { keys: { [storage.prefix]: { value } }, prepare: (name) => () => changedKeys(name), remove: changedKeys }
  }
}

function isCustom(kind: Kind): kind is CustomKind {
  return definitionOf(kind).storage.type === 'custom'
}

function isInRevisionsKey(kind: Kind): kind is KindWith<{ inRevisionsKey: true }> {
  return definitionOf(kind).inRevisionsKey
}
