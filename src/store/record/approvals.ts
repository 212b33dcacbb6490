import * as v from 'valibot'
import type { Row } from '../../data/files/table.ts'
import type { Datasets } from '../../data/stored/datasets.ts'
import { ManifestSchema, toRows } from '../../data/stored/manifest.ts'
import { rowId } from '../../experiments/model/row-variants.ts'
import { type Documents, type Reference, type Revision, RUN_ORIGIN } from './documents.ts'

/** The rows of a dataset that are looked at for variants. */
export const MOST_ROWS = 1000

export interface VariantRows {
  name: string
  revision: number
  columns: string[]
  rows: Row[]
  /** Whether the dataset has more. */
  isCut: boolean
  /** The ids of the rows that a person wrote or approved. */
  approved: Set<string>
}

/** Which rows of a dataset may be variants. A row that a run wrote waits for approval, even if a person then edits other rows. */
export class Approvals {
  readonly #sql: SqlStorage
  readonly #documents: Documents
  readonly #datasets: Datasets

  constructor(sql: SqlStorage, documents: Documents, datasets: Datasets) {
    this.#sql = sql
    this.#documents = documents
    this.#datasets = datasets
  }

  read(name: string): VariantRows | undefined {
    const live = this.#documents.get({ kind: 'datasets', name })
    if (!live) return undefined
    const approved = this.#sql.exec<{ row: string }>('SELECT row FROM approvals WHERE dataset = ? AND approved', name)
    return {
      name,
      revision: live.revision,
      ...this.#rowsOf(live),
      approved: new Set(Array.from(approved, ({ row }) => row)),
    }
  }

  /** Takes in the rows of the live revision. Call it for each revision, from when an experiment uses the dataset. */
  update(name: string): void {
    const reference: Reference = { kind: 'datasets', name }
    const history = this.#documents.history(reference, Number.MAX_SAFE_INTEGER, 20)
    const isNew = this.#sql.exec('SELECT 1 FROM approvals WHERE dataset = ? LIMIT 1', name).toArray().length === 0
    // On first use, the rows of the last revision that a person wrote count as approved, even if runs came after it.
    const byPerson = isNew ? history.filter(({ origin }) => origin !== RUN_ORIGIN).slice(0, 1) : []
    let ids = '[]'
    for (const { revision, origin } of new Set([...byPerson, ...history.slice(0, 1)])) {
      const stored = this.#documents.get(reference, revision)
      ids = JSON.stringify(stored ? this.#rowsOf(stored).rows.map(rowId) : [])
      const query = 'INSERT OR IGNORE INTO approvals SELECT ?, value, ? FROM json_each(?)'
      this.#sql.exec(query, name, origin === RUN_ORIGIN ? 0 : 1, ids)
    }
    // Rows that waited are remembered for a while, or a rollback would approve them.
    const forget = `DELETE FROM approvals WHERE dataset = ?1 AND row NOT IN (SELECT value FROM json_each(?2))
      AND (approved OR rowid NOT IN (SELECT rowid FROM approvals WHERE dataset = ?1 ORDER BY rowid DESC LIMIT ${10 * MOST_ROWS}))`
    this.#sql.exec(forget, name, ids)
  }

  approve(name: string, rows: string[]): void {
    const query = 'UPDATE approvals SET approved = 1 WHERE dataset = ? AND row IN (SELECT value FROM json_each(?))'
    this.#sql.exec(query, name, JSON.stringify(rows))
  }

  #rowsOf({ body }: Revision): Pick<VariantRows, 'columns' | 'rows' | 'isCut'> {
    const { id, columns, rows: count } = v.parse(ManifestSchema, JSON.parse(body))
    const cells = this.#datasets.read(id, 0, MOST_ROWS).flatMap((part) => JSON.parse(part.cells))
    const rows = toRows(columns, cells.slice(0, MOST_ROWS))
    return { columns, rows, isCut: rows.length < count }
  }
}
