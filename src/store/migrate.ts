/**
 * Brings a Durable Object's tables up to date. Its format is the number of migrations that it has had,
 * so a release only ever appends to the list.
 */
export function migrate(storage: DurableObjectStorage, migrations: readonly string[]): void {
  storage.transactionSync(() => {
    const { sql } = storage
    sql.exec('CREATE TABLE IF NOT EXISTS format (version INTEGER NOT NULL)')
    const { version } = sql.exec<{ version: number }>('SELECT coalesce(max(version), 0) AS version FROM format').one()
    if (version > migrations.length) {
      throw new Error(`The stored data has format ${version}, and this release reads up to ${migrations.length}`)
    }
    for (const migration of migrations.slice(version)) sql.exec(migration)
    if (version < migrations.length) sql.exec('INSERT INTO format VALUES (?)', migrations.length)
  })
}
