import { Mutex } from 'async-mutex'
import { messageOf } from '../../core/errors.ts'
import { createLogger } from '../../core/log.ts'
import { MINUTE, SECOND, within } from '../../core/time.ts'

type Entry = { key: string; pending: number; failures: number }

// KV takes one write a second for each key.
const WRITE_GAP = 1.1 * SECOND
const WRITE_TIMEOUT = 10 * SECOND
const LONGEST_BACKOFF = MINUTE
// KV may show an old value for a minute "or more" after a write.
const SPREAD_TIME = 3 * MINUTE
// An invocation may make 1,000 KV operations, and wait on six at once.
const WRITES_PER_FLUSH = 240
const PARALLEL_WRITES = 6

const log = createLogger('store')

/**
 * The KV keys that are behind the record. Only keys are queued: the value is worked out when it is written,
 * so five saves in a second cost two writes and the last one wins.
 */
export class Outbox {
  readonly #storage: DurableObjectStorage
  readonly #kv: () => KVNamespace
  readonly #valueOf: (key: string) => string | null
  readonly #flushing = new Mutex()

  constructor(storage: DurableObjectStorage, kv: () => KVNamespace, currentValue: (key: string) => string | null) {
    this.#storage = storage
    this.#kv = kv
    this.#valueOf = currentValue
  }

  /** Call it in the transaction that changes the record. */
  add(keys: readonly string[]): void {
    const query = 'INSERT INTO outbox VALUES (?, 1, ?, 0) ON CONFLICT DO UPDATE SET pending = pending + 1'
    for (const key of keys) this.#storage.sql.exec(query, key, Date.now())
  }

  /** Whether KV can be trusted, everywhere, to have the key's last value. */
  isSettled(key: string): boolean {
    const query = 'SELECT 1 FROM outbox WHERE key = ? AND (pending > 0 OR due > ?)'
    return this.#storage.sql.exec(query, key, Date.now() - SPREAD_TIME).toArray().length === 0
  }

  /** Writes what is due, and sets the alarm for the rest. A failed write stays queued, however often it fails. */
  async flush(): Promise<void> {
    // Set first, so that the writes still happen if this object is reset half-way.
    await this.#setAlarm(Date.now() + WRITE_GAP)
    await this.#flushing.runExclusive(async () => {
      const { sql } = this.#storage
      const query =
        'SELECT key, pending, failures FROM outbox WHERE pending > 0 AND due <= ? ORDER BY due, rowid LIMIT ?'
      const queue = sql.exec<Entry>(query, Date.now(), WRITES_PER_FLUSH).toArray()
      const drain = async (): Promise<void> => {
        for (let entry = queue.shift(); entry; entry = queue.shift()) await this.#write(entry)
      }
      await Promise.all(Array.from({ length: PARALLEL_WRITES }, drain))
      sql.exec('DELETE FROM outbox WHERE pending = 0 AND due < ?', Date.now() - SPREAD_TIME)
      const { due } = sql.exec<{ due: number | null }>('SELECT min(due) AS due FROM outbox WHERE pending > 0').one()
      if (due !== null) await this.#setAlarm(Math.max(due, Date.now() + 1))
    })
  }

  async #write({ key, pending, failures }: Entry): Promise<void> {
    const update = 'UPDATE outbox SET pending = pending - ?, failures = ?, due = ? WHERE key = ?'
    try {
      const value = this.#valueOf(key)
      const writing = (
        value === null ? this.#kv().delete(key) : this.#kv().put(key, value, { metadata: { published: true } })
      ).then(() => true)
      if (!(await within(WRITE_TIMEOUT, writing))) {
        // Should it land after all, it may land on top of a newer value.
        writing.then(() => this.#requeue(key)).catch(() => undefined)
        throw new Error('KV did not answer in time')
      }
      this.#storage.sql.exec(update, pending, 0, Date.now() + WRITE_GAP, key)
    } catch (error) {
      log.warn('A write to KV failed and will be tried again', { key, error: messageOf(error) })
      const backoff = Math.min(WRITE_GAP * 2 ** failures, LONGEST_BACKOFF)
      this.#storage.sql.exec(update, 0, failures + 1, Date.now() + backoff, key)
    }
  }

  #requeue(key: string): Promise<void> {
    this.add([key])
    return this.#setAlarm(Date.now() + WRITE_GAP)
  }

  /** Only ever brings the alarm forward, or a stream of saves would put it off for good. */
  async #setAlarm(time: number): Promise<void> {
    const current = await this.#storage.getAlarm()
    if (current === null || current > time || current < Date.now()) await this.#storage.setAlarm(time)
  }
}
