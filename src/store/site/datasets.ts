import * as v from 'valibot'
import { MINUTE } from '../../core/time.ts'
import { bucketCount, DATASET_FORMAT, type Manifest, ManifestSchema } from '../datasets/manifest.ts'
import { KEYS } from '../keys.ts'
import { refuse } from '../outcome.ts'
import type { Change, Collection } from './collection.ts'
import type { Documents } from './documents.ts'

/** A part on its way into the record. `first` is the number of its first row; `hashes` has a JSON list for each column. */
export type StagedPart = { part: number; first: number; cells: string; hashes: string[] }

const KEPT_REVISIONS = 10
// Isolates may go on reading a revision for some minutes after it was replaced.
const GRACE = 60 * MINUTE
const BYTES_PER_READ = 2 * 1024 * 1024

/** The rows of datasets. Their revisions are documents like any other, each holding a manifest. */
export class Datasets implements Collection {
  readonly #sql: SqlStorage
  readonly #documents: Documents

  constructor(sql: SqlStorage, documents: Documents) {
    this.#sql = sql
    this.#documents = documents
  }

  stage(id: string, parts: StagedPart[]): void {
    this.#sql.exec('INSERT OR IGNORE INTO versions VALUES (?, ?, NULL)', id, Date.now())
    for (const { part, first, cells, hashes } of parts) {
      this.#sql.exec('INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)', id, part, first, cells)
      this.#sql.exec(
        'INSERT OR REPLACE INTO part_keys SELECT ?, key, ?, value FROM json_each(?)',
        id,
        part,
        JSON.stringify(hashes),
      )
    }
  }

  /** The parts that hold the rows from `from` up to `end`, or as many as fit in one answer. */
  read(id: string, from: number, end: number): Pick<StagedPart, 'first' | 'cells'>[] {
    const query = `SELECT first, cells FROM parts WHERE id = ?1 AND first < ?3
      AND part >= (SELECT max(part) FROM parts WHERE id = ?1 AND first <= ?2) ORDER BY part`
    const parts = []
    let bytes = 0
    for (const part of this.#sql.exec<Pick<StagedPart, 'first' | 'cells'>>(query, id, from, end)) {
      parts.push(part)
      bytes += part.cells.length
      if (bytes >= BYTES_PER_READ) break
    }
    return parts
  }

  async check(name: string, document: unknown): Promise<Change | ReturnType<typeof refuse>> {
    const manifest = v.parse(ManifestSchema, document)
    const { count } = this.#sql
      .exec<{ count: number }>('SELECT count(*) AS count FROM parts WHERE id = ?', manifest.id)
      .one()
    return count === manifest.parts
      ? { warnings: [], apply: () => this.#apply(name, manifest) }
      : refuse(409, 'The rows of that revision are no longer stored')
  }

  remove(name: string): string[] {
    return [KEYS.dataset(name)]
  }

  /** The value of a dataset's own key. */
  head(name: string): string | null {
    const body = this.#documents.get({ kind: 'datasets', name })?.body
    if (!body) return null
    const manifest = v.parse(ManifestSchema, JSON.parse(body))
    return manifest.parts === 1 ? `${body.slice(0, -1)},"cells":${this.#cells(manifest.id, 0)}}` : body
  }

  /** The value of `part:<id>:<part>`. */
  part(address: string): string | null {
    const [id = '', part] = address.split(':')
    const cells = this.#cells(id, Number(part))
    return cells === undefined ? null : `{"format":${DATASET_FORMAT},"cells":${cells}}`
  }

  /** The value of `index:<id>:<column>:<bucket>`: pairs of a hash and a part, one after another. */
  bucket(address: string): string | null {
    const [id = '', column, bucket] = address.split(':')
    const manifest = this.#published(id)
    if (!manifest) return null
    const buckets = bucketCount(manifest, Number(column))
    const query = 'SELECT part, hashes FROM part_keys WHERE id = ? AND place = ? ORDER BY part'
    const pairs = [...this.#sql.exec<{ part: number; hashes: string }>(query, id, Number(column))].flatMap(
      ({ part, hashes }) => {
        const all: number[] = JSON.parse(hashes)
        return all.filter((hash) => hash % buckets === Number(bucket)).flatMap((hash) => [hash, part])
      },
    )
    return JSON.stringify({ format: DATASET_FORMAT, pairs })
  }

  /** Drops the revisions past the newest ten that no run may need, and then rows that no revision has. Returns the KV keys to delete. */
  prune(now: number): string[] {
    this.#sql.exec(
      `DELETE FROM revisions AS old WHERE kind = 'datasets'
         AND EXISTS (SELECT 1 FROM revisions AS later WHERE later.kind = old.kind AND later.name = old.name
           AND later.revision >= old.revision + ? AND later.created_at < ?)
         AND NOT EXISTS (SELECT 1 FROM runs WHERE status != 'succeeded' AND input = old.name AND input_revision = old.revision)`,
      KEPT_REVISIONS,
      new Date(now - GRACE).toISOString(),
    )
    const query = `SELECT id FROM versions WHERE created_at < ?
      AND id NOT IN (SELECT body ->> 'id' FROM revisions WHERE kind = 'datasets') LIMIT 5`
    return this.#sql
      .exec<{ id: string }>(query, now - GRACE)
      .toArray()
      .flatMap(({ id }) => {
        const manifest = this.#published(id)
        for (const table of ['versions', 'parts', 'part_keys']) this.#sql.exec(`DELETE FROM ${table} WHERE id = ?`, id)
        return manifest ? keysOf(manifest) : []
      })
  }

  #apply(name: string, manifest: Manifest): string[] {
    // After a rollback, the parts are in KV already.
    const isNew = !this.#published(manifest.id)
    this.#sql.exec('UPDATE versions SET manifest = ? WHERE id = ?', JSON.stringify(manifest), manifest.id)
    return [...(isNew ? keysOf(manifest) : []), KEYS.dataset(name)]
  }

  #published(id: string): Manifest | undefined {
    const [found] = this.#sql
      .exec<{ manifest: string | null }>('SELECT manifest FROM versions WHERE id = ?', id)
      .toArray()
    return found?.manifest ? v.parse(ManifestSchema, JSON.parse(found.manifest)) : undefined
  }

  #cells(id: string, part: number): string | undefined {
    return this.#sql.exec<{ cells: string }>('SELECT cells FROM parts WHERE id = ? AND part = ?', id, part).toArray()[0]
      ?.cells
  }
}

function keysOf(manifest: Manifest): string[] {
  const { id, parts, entries } = manifest
  const count = (length: number): number[] => Array.from({ length }, (_, index) => index)
  const buckets = entries.flatMap((_entries, column) =>
    count(bucketCount(manifest, column)).map((bucket) => KEYS.index(id, column, bucket)),
  )
  return parts === 1 ? [] : [...count(parts).map((part) => KEYS.part(id, part)), ...buckets]
}
