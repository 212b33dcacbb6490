import type { Kind } from '../../site/kinds.ts'

/** A document, by kind and name. */
export type Reference = { kind: Kind; name: string }

export type RevisionInfo = {
  revision: number
  /** SHA-256 of the content, by which `push` knows what differs. */
  digest: string
  /** What wrote it, as the writer named itself, such as `studio` or `push`. */
  origin: string
  /** Whose token or identity wrote it. Null for a revision that is older than authors. */
  author: string | null
  created_at: string
}

export type Revision = RevisionInfo & { body: string }
export type Listed = RevisionInfo & { name: string; route: string | null; rows: number | null; bytes: number | null }

/** The origin of what a run wrote. */
export const RUN_ORIGIN = 'run'

const INFO = 'revision, digest, origin, author, created_at'

/** Every revision of every document, which one is live, and what it uses. */
export class Documents {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
  }

  /** The live revision, or else the one asked for. */
  get({ kind, name }: Reference, revision?: number): Revision | undefined {
    const query = `SELECT ${INFO}, body FROM revisions WHERE kind = ?1 AND name = ?2
      AND revision = coalesce(?3, (SELECT revision FROM live WHERE kind = ?1 AND name = ?2))`
    return this.#sql.exec<Revision>(query, kind, name, revision ?? null).toArray()[0]
  }

  /** The live revision, parsed. */
  read(reference: Reference): unknown {
    const body = this.get(reference)?.body
    return body === undefined ? undefined : JSON.parse(body)
  }

  /** The live revisions of a whole kind, parsed. */
  readAll(kind: Kind): unknown[] {
    const query = 'SELECT body FROM live JOIN revisions USING (kind, name, revision) WHERE kind = ?'
    return [...this.#sql.exec<{ body: string }>(query, kind)].map(({ body }) => JSON.parse(body))
  }

  list(kind: Kind, after: string, limit: number): Listed[] {
    const query = `SELECT name, ${INFO}, (SELECT route FROM routes WHERE routes.name = live.name AND kind = 'pages') AS route,
        iif(kind = 'datasets', body ->> 'rows', NULL) AS rows, iif(kind = 'files', body ->> 'bytes', NULL) AS bytes
      FROM live JOIN revisions USING (kind, name, revision) WHERE kind = ? AND name > ? ORDER BY name LIMIT ?`
    return this.#sql.exec<Listed>(query, kind, after, limit).toArray()
  }

  /** The documents that were deleted, each with its last revision and who deleted it. */
  listDeleted(kind: Kind, after: string, limit: number): Listed[] {
    const query = `SELECT name, ${INFO}, NULL AS route, NULL AS rows, NULL AS bytes
      FROM deleted WHERE kind = ? AND name > ? ORDER BY name LIMIT ?`
    return this.#sql.exec<Listed>(query, kind, after, limit).toArray()
  }

  /** Newest first. */
  history({ kind, name }: Reference, before: number, limit: number): RevisionInfo[] {
    const query = `SELECT ${INFO} FROM revisions WHERE kind = ? AND name = ? AND revision < ? ORDER BY revision DESC LIMIT ?`
    return this.#sql.exec<RevisionInfo>(query, kind, name, before, limit).toArray()
  }

  /** Stores a new revision and makes it live. Numbers go on after a deletion, so that none is ever reused. */
  add(
    { kind, name }: Reference,
    { body, digest, origin, author }: Pick<Revision, 'body' | 'digest' | 'origin' | 'author'>,
  ): number {
    const query = `INSERT INTO revisions VALUES (?1, ?2, 1 + coalesce(
        (SELECT revision FROM live WHERE kind = ?1 AND name = ?2), (SELECT revision FROM deleted WHERE kind = ?1 AND name = ?2), 0
      ), ?3, ?4, ?5, ?6, ?7) RETURNING revision`
    const now = new Date().toISOString()
    const { revision } = this.#sql
      .exec<{ revision: number }>(query, kind, name, digest, origin, now, body, author)
      .one()
    this.#sql.exec('INSERT OR REPLACE INTO live VALUES (?, ?, ?)', kind, name, revision)
    this.#sql.exec('DELETE FROM deleted WHERE kind = ? AND name = ?', kind, name)
    return revision
  }

  /** Takes a document off the site. Its revisions stay, so a rollback can bring it back. */
  remove(reference: Reference, { origin, author }: Pick<Revision, 'origin' | 'author'>): void {
    // The row describes the last revision by itself, since those of a dataset or a file are pruned in time.
    const query = `INSERT INTO deleted (kind, name, revision, digest, created_at, origin, author, deleted_at)
      SELECT kind, name, revision, digest, created_at, ?, ?, ? FROM live JOIN revisions USING (kind, name, revision)
      WHERE kind = ? AND name = ?`
    this.#sql.exec(query, origin, author, Date.now(), reference.kind, reference.name)
    this.#sql.exec('DELETE FROM live WHERE kind = ? AND name = ?', reference.kind, reference.name)
    this.setUses(reference, [])
  }

  setUses({ kind, name }: Reference, used: Reference[]): void {
    this.#sql.exec('DELETE FROM uses WHERE kind = ? AND name = ?', kind, name)
    for (const target of used) {
      this.#sql.exec('INSERT OR IGNORE INTO uses VALUES (?, ?, ?, ?)', kind, name, target.kind, target.name)
    }
  }

  usedBy({ kind, name }: Reference): Reference[] {
    const query = 'SELECT used_kind AS kind, used_name AS name FROM uses WHERE kind = ? AND name = ?'
    return this.#sql.exec<Reference>(query, kind, name).toArray()
  }

  usersOf({ kind, name }: Reference): Reference[] {
    const query = 'SELECT kind, name FROM uses WHERE used_kind = ? AND used_name = ? ORDER BY kind, name'
    return this.#sql.exec<Reference>(query, kind, name).toArray()
  }
}
