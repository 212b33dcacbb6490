import type { Role } from '../../core/team/roles.ts'

export type TokenInfo = { name: string; role: Role; author: string; created_at: string }

const INFO = 'name, role, author, created_at'

/** The team's tokens. Only their hashes are here: they are random, so a fast hash is enough. */
export class Tokens {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
  }

  /** `undefined` if the name is taken. */
  add({ name, role, author }: Omit<TokenInfo, 'created_at'>, hash: string): TokenInfo | undefined {
    const query = `INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?, ?) RETURNING ${INFO}`
    return this.#sql.exec<TokenInfo>(query, name, hash, role, author, new Date().toISOString()).toArray()[0]
  }

  find(hash: string): TokenInfo | undefined {
    return this.#sql.exec<TokenInfo>(`SELECT ${INFO} FROM tokens WHERE hash = ?`, hash).toArray()[0]
  }

  list(): TokenInfo[] {
    return this.#sql.exec<TokenInfo>(`SELECT ${INFO} FROM tokens ORDER BY name`).toArray()
  }

  /** Returns whether there was one. */
  remove(name: string): boolean {
    return this.#sql.exec('DELETE FROM tokens WHERE name = ? RETURNING 1', name).toArray().length > 0
  }
}
