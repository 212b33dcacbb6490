import * as v from 'valibot'
import { DAY } from '../../core/async/time.ts'
import { LIMITS, overLimit } from '../../core/limits/limits.ts'
import { chunkCount, FileManifestSchema, type StoredFile } from '../../site/files/manifest.ts'
import { KEYS } from '../keys.ts'
import { type Refusal, refuse } from '../outcome.ts'
import type { ApplyWrite, KindStorage } from './kind-storage.ts'
import { GRACE, Retention } from './retention.ts'

const CONTENTS_PER_PRUNE = 20

/** The bytes of files. Their revisions are documents like any other, each holding a manifest. */
export class Files implements KindStorage<'file'> {
  readonly keys = {
    file: {
      value: (address: string) => {
        const [digest = '', chunk] = address.split(':')
        return this.chunk(digest, Number(chunk))
      },
      isDeleted: (address: string) => !this.#finds('file_contents WHERE digest = ?', address.split(':')[0]),
    },
  }
  readonly #sql: SqlStorage
  readonly #retention: Retention

  constructor(sql: SqlStorage) {
    this.#sql = sql
    this.#retention = new Retention(sql, 'files')
  }

  /** Stores a chunk ahead of its manifest. If none follows, it is pruned. */
  stage(digest: string, chunk: number, bytes: ArrayBuffer): void {
    const query = 'INSERT INTO file_contents (digest, check_at) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET check_at = ?2'
    this.#sql.exec(query, digest, Date.now() + GRACE)
    this.#sql.exec('INSERT OR IGNORE INTO file_chunks VALUES (?, ?, ?)', digest, chunk, bytes)
  }

  chunk(digest: string, chunk: number): ArrayBuffer | null {
    const query = 'SELECT bytes FROM file_chunks WHERE digest = ? AND chunk = ?'
    return this.#sql.exec<{ bytes: ArrayBuffer }>(query, digest, chunk).toArray()[0]?.bytes ?? null
  }

  /** Takes staged bytes off the queue for pruning. Returns the KV keys that they are yet to be copied to. */
  keep({ digest, bytes }: StoredFile): string[] {
    const chunks = chunkCount(bytes)
    const isInKv = this.#finds('file_contents WHERE digest = ? AND published_chunks IS NOT NULL', digest)
    this.#sql.exec('UPDATE file_contents SET published_chunks = ?, check_at = NULL WHERE digest = ?', chunks, digest)
    return isInKv ? [] : keysOf(digest, chunks)
  }

  /** Has bytes pruned in time, unless a revision has them. */
  release({ digest }: StoredFile): void {
    this.#sql.exec('UPDATE file_contents SET check_at = ? WHERE digest = ?', Date.now() + GRACE, digest)
  }

  /** For the site's index: the live files, but for those that a page's route hides. */
  served(): [name: string, digest: string, bytes: number][] {
    const query = `SELECT name, digest, body ->> 'bytes' AS bytes FROM live JOIN revisions USING (kind, name, revision)
      WHERE kind = 'files' AND NOT EXISTS (SELECT 1 FROM routes WHERE route = '/' || live.name) ORDER BY name`
    return [...this.#sql.exec<StoredFile & { name: string }>(query)].map(({ name, digest, bytes }) => [
      name,
      digest,
      bytes,
    ])
  }

  prepare(name: string, document: unknown): ApplyWrite | Refusal {
    const { digest, bytes } = v.parse(FileManifestSchema, document)
    if (this.#count('file_chunks WHERE digest = ?', digest) !== chunkCount(bytes))
      return refuse(409, 'The bytes of that revision are no longer stored')
    const isNew = !this.#finds("live WHERE kind = 'files' AND name = ?", name)
    return (isNew && this.#refuseNew(name)) || (() => this.#apply(name, { digest, bytes }))
  }

  remove(name: string): string[] {
    this.#retention.noteChange(name)
    return [KEYS.routes]
  }

  /** Drops the revisions that have expired, and then bytes that no revision has. Returns the KV keys to delete. */
  prune(now: number): string[] {
    const expired = "DELETE FROM revisions WHERE kind = 'files' AND name = ? AND revision <= ? RETURNING digest"
    for (const { name, lastExpired } of this.#retention.takeDue(now)) {
      // A later time belongs to an upload of the same bytes that is under way.
      for (const { digest } of this.#sql.exec<{ digest: string }>(expired, name, lastExpired).toArray())
        this.#sql.exec('UPDATE file_contents SET check_at = coalesce(check_at, 0) WHERE digest = ?', digest)
    }
    const due = 'SELECT digest, published_chunks FROM file_contents WHERE check_at <= ? ORDER BY check_at LIMIT ?'
    return this.#sql
      .exec<{ digest: string; published_chunks: number | null }>(due, now, CONTENTS_PER_PRUNE)
      .toArray()
      .flatMap(({ digest, published_chunks }) => this.#pruneContent(digest, published_chunks ?? 0))
  }

  #pruneContent(digest: string, chunksInKv: number): string[] {
    if (this.#finds("revisions WHERE kind = 'files' AND digest = ?", digest)) {
      this.#sql.exec('UPDATE file_contents SET check_at = NULL WHERE digest = ?', digest)
      return []
    }
    if (
      this.#finds("drafts WHERE kind = 'files' AND instr(body, ?)", digest) ||
      this.#finds('scheduled_drafts WHERE instr(uploads, ?)', digest)
    ) {
      this.#sql.exec('UPDATE file_contents SET check_at = ? WHERE digest = ?', Date.now() + DAY, digest)
      return []
    }
    for (const table of ['file_contents', 'file_chunks'])
      this.#sql.exec(`DELETE FROM ${table} WHERE digest = ?`, digest)
    return keysOf(digest, chunksInKv)
  }

  #refuseNew(name: string): Refusal | undefined {
    if (this.#count("live WHERE kind = 'files'") >= LIMITS.files.max) return refuse(413, overLimit('files'))
    // `pull` could not write both. "0" is the character after "/".
    const folders = [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index))
    const query = `SELECT name FROM live WHERE kind = 'files' AND name IN (SELECT value FROM json_each(?2))
      UNION ALL SELECT name FROM live WHERE kind = 'files' AND name >= ?1 || '/' AND name < ?1 || '0' LIMIT 1`
    const [rival] = this.#sql.exec<{ name: string }>(query, name, JSON.stringify(folders)).toArray()
    return rival && refuse(409, `There is a file "${rival.name}", and a path cannot be both a file and a folder`)
  }

  #apply(name: string, file: StoredFile): string[] {
    this.#retention.noteChange(name)
    return [...this.keep(file), KEYS.routes]
  }

  #finds(rows: string, value: string | undefined): boolean {
    return this.#sql.exec(`SELECT 1 FROM ${rows} LIMIT 1`, value).toArray().length > 0
  }

  #count(rows: string, ...values: string[]): number {
    return this.#sql.exec<{ count: number }>(`SELECT count(*) AS count FROM ${rows}`, ...values).one().count
  }
}

function keysOf(digest: string, chunks: number): string[] {
  return Array.from({ length: chunks }, (_, chunk) => KEYS.chunk(digest, chunk))
}
