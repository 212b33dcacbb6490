import { mentionOf } from '../../site/files/mention.ts'
import type { Refusal } from '../outcome.ts'
import { refuse } from '../outcome.ts'
import type { Documents, Reference } from '../record/documents.ts'
import type { Precondition } from '../record/precondition.ts'
import { checkPrecondition } from '../record/precondition.ts'

export type DraftInfo = Reference & {
  /** Grows with every save, and with every change to an upload that it names. It is never used again. */
  version: number
  /** Stays from its first save until it is published or discarded. A preview link names it. */
  id: string
  /** The live revision that it builds on; 0 if there was none. */
  base: number
  author: string
  saved_at: string
}

export type Draft = DraftInfo & { body: string }

export interface SaveOptions extends Precondition {
  author: string
  /** Without it, a draft keeps its base. A new one takes the live revision, as does an upload, which is replaced whole. */
  base?: number
}

const MOST_DRAFTS = 1000
const INFO = 'kind, name, version, id, base, author, saved_at'

/** The one draft that a document can have. A file's draft is an upload that waits for a document to name it. */
export class Drafts {
  readonly #sql: SqlStorage
  readonly #documents: Documents

  constructor(sql: SqlStorage, documents: Documents) {
    this.#sql = sql
    this.#documents = documents
  }

  get({ kind, name }: Reference): Draft | undefined {
    return this.#sql.exec<Draft>('SELECT * FROM drafts WHERE kind = ? AND name = ?', kind, name).toArray()[0]
  }

  list(): DraftInfo[] {
    return this.#sql.exec<DraftInfo>(`SELECT ${INFO} FROM drafts ORDER BY kind, name`).toArray()
  }

  /** The uploads whose paths a text has. */
  uploadsIn(text: string): Draft[] {
    const uploads = this.#sql.exec<Draft>("SELECT * FROM drafts WHERE kind = 'files'").toArray()
    return uploads.filter(({ name }) => text.search(mentionOf(name)) >= 0)
  }

  save(reference: Reference, body: string, options: SaveOptions): (DraftInfo & { created: boolean }) | Refusal {
    const old = this.get(reference)
    if (checkPrecondition(options, old?.version)) return changedSince(old)
    if (!old && this.#sql.exec<{ count: number }>('SELECT count(*) AS count FROM drafts').one().count >= MOST_DRAFTS)
      return refuse(413, `There are ${MOST_DRAFTS} drafts and uploads already. Publish or discard some`)
    const kept = reference.kind === 'files' ? undefined : old?.base
    const base = options.base ?? kept ?? this.#documents.get(reference)?.revision ?? 0
    const query = `INSERT OR REPLACE INTO drafts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) RETURNING ${INFO}`
    const values = [old?.id ?? crypto.randomUUID(), base, options.author, new Date().toISOString(), body]
    const saved = this.#sql.exec<DraftInfo>(query, reference.kind, reference.name, ...values).one()
    if (body !== old?.body) this.#bumpDraftsNaming(reference, options.author)
    return { ...saved, created: !old }
  }

  remove({ kind, name }: Reference, author: string): void {
    this.#sql.exec('DELETE FROM drafts WHERE kind = ? AND name = ?', kind, name)
    this.#bumpDraftsNaming({ kind, name }, author)
  }

  /** Call it when a version has become a revision. A later save stays, and builds on that revision unless it has moved on. */
  notePublished(
    { kind, name, version, base }: Pick<DraftInfo, 'kind' | 'name' | 'version' | 'base'>,
    revision: number,
  ): void {
    this.#sql.exec('DELETE FROM drafts WHERE version = ?', version)
    this.#sql.exec('UPDATE drafts SET base = ? WHERE kind = ? AND name = ? AND base = ?', revision, kind, name, base)
  }

  /** Gives each draft that names a changed upload a new version, so that `If-Match` covers all that a publisher saw. */
  #bumpDraftsNaming({ kind, name }: Reference, author: string): void {
    if (kind !== 'files') return
    const candidates = "SELECT version, body FROM drafts WHERE kind != 'files' AND (instr(body, ?) OR instr(body, ?))"
    const versions: number[] = []
    for (const { version, body } of this.#sql.exec<Pick<Draft, 'version' | 'body'>>(candidates, name, encodeURI(name)))
      if (body.search(mentionOf(name)) >= 0) versions.push(version)
    const renew =
      'INSERT OR REPLACE INTO drafts SELECT NULL, kind, name, id, base, ?, ?, body FROM drafts WHERE version = ?'
    for (const version of versions) this.#sql.exec(renew, author, new Date().toISOString(), version)
  }
}

export function changedSince(draft: DraftInfo | undefined): Refusal {
  return refuse(
    412,
    draft ? `The draft is now at version ${draft.version}, saved by ${draft.author}` : 'There is no draft',
  )
}
