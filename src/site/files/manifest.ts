import * as v from 'valibot'
import { MIB } from '../../core/limits/limits.ts'
import { digest } from '../../core/text/digest.ts'

const FILE_FORMAT = 1

/** A SQLite row holds 2 MB, and a request for a range reads only the chunks that it needs. */
export const CHUNK_BYTES = MIB

/** A revision of a file. Its bytes lie in chunks under their SHA-256, so equal files share them and none ever changes. */
export const FileManifestSchema = v.object({ format: v.literal(FILE_FORMAT), digest: v.string(), bytes: v.number() })

export type FileManifest = v.InferOutput<typeof FileManifestSchema>

/** What it takes to find a file's bytes. */
export type StoredFile = Pick<FileManifest, 'digest' | 'bytes'>

export async function manifestOf(content: Uint8Array<ArrayBuffer>): Promise<FileManifest> {
  return { format: FILE_FORMAT, digest: await digest(content), bytes: content.length }
}

export function chunkCount(bytes: number): number {
  return Math.ceil(bytes / CHUNK_BYTES)
}

/** Each chunk, with its number. They are copies, since RPC would send the whole buffer behind a view. */
export function* chunksOf(content: Uint8Array<ArrayBuffer>): Generator<[number, ArrayBuffer]> {
  for (let chunk = 0; chunk < chunkCount(content.length); chunk++)
    yield [chunk, content.slice(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES).buffer]
}
