import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import * as v from 'valibot'
import { tryParseJson } from '../../core/values.ts'
import type { Listed } from '../admin-client.ts'
import { replaceFile } from '../disk-store.ts'

const FILE = '.pulled.json'
const RecordSchema = v.object({
  format: v.literal(1),
  pulled: v.record(v.string(), v.object({ remote: v.string(), local: v.string(), revision: v.optional(v.number()) })),
})

/** By `kind/name`: the hash of what `pull` last fetched, and that of the file it left. An edit that was pulled may be pushed over. */
export type Pulled = v.InferOutput<typeof RecordSchema>['pulled']

/** Whether this very revision was pulled. A rollback repeats the hash of an earlier one, and is an edit all the same. */
export function wasPulled(last: Pulled[string] | undefined, { digest, revision }: Listed): boolean {
  return last?.remote === digest && (last.revision ?? revision) === revision
}

export async function readPulled(folder: string): Promise<Pulled> {
  const record = tryParseJson(await readFile(join(folder, FILE), 'utf8').catch(() => ''))
  return v.is(RecordSchema, record) ? record.pulled : {}
}

export function writePulled(folder: string, pulled: Pulled): Promise<void> {
  return replaceFile(join(folder, FILE), `${JSON.stringify({ format: 1, pulled }, null, 2)}\n`)
}
