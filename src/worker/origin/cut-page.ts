import { MIB } from '../../core/limits/limits.ts'
import type { ShownRegion } from '../../render/overlay/region-markup.ts'
import { scratchBuffer, writeText } from '../../render/plan/chunk.ts'
import type { CutPage, PageGap } from '../../store/isolate/origin-pages.ts'
import { rewrite } from './rewrite.ts'

const LARGEST_KEPT = 2 * MIB

/**
 * Passes a body on, and at its end gives a copy, unless it is too large to keep. With `tee()`, the faster reader would
 * pile the body up in memory for the slower.
 */
export function withCopy(
  body: ReadableStream<Uint8Array>,
  headers: Headers,
  onCopy: (copy: ReadableStream<Uint8Array>) => void,
): ReadableStream<Uint8Array> {
  if (Number(headers.get('content-length')) > LARGEST_KEPT) return body
  const { readable, writable } = new IdentityTransformStream()
  const [reader, writer] = [body.getReader(), writable.getWriter()]
  const pump = async (): Promise<void> => {
    const chunks: Uint8Array[] = []
    for (let size = 0; size <= LARGEST_KEPT; ) {
      const { done, value } = await reader.read()
      if (done) {
        onCopy(new Blob(chunks).stream())
        return writer.close()
      }
      size += value.length
      chunks.push(value.slice())
      await writer.write(value)
    }
    // The runtime moves the rest by itself, and leaves nothing to collect.
    reader.releaseLock()
    writer.releaseLock()
    return body.pipeTo(writable)
  }
  // When one end breaks, the other is told. The reader of the body gets the error.
  pump().catch((error: unknown) => Promise.allSettled([reader.cancel(error), writer.abort(error)]))
  return readable
}

/** Reads a page of the origin to its end, and cuts it at the gaps for these regions. `undefined` if it is too large. */
export async function cutPage(
  body: ReadableStream<Uint8Array>,
  regions: ShownRegion[],
): Promise<Pick<CutPage, 'parts' | 'matched'> | undefined> {
  const gaps: PageGap[] = []
  const matched: number[] = []
  const edge = `@${crypto.randomUUID()}@`
  const marked = rewrite(
    body,
    regions,
    (gap) => `${edge}${gaps.push(gap) - 1}${edge}`,
    (region) => matched.push(region),
  )
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of marked) {
    size += chunk.length
    if (size > LARGEST_KEPT) return undefined
    chunks.push(chunk)
  }
  const bytes = new Uint8Array(await new Blob(chunks).arrayBuffer())
  let start = 0
  // In this charset each byte is one character, so that places in the text are places in the bytes.
  const parts = new TextDecoder('latin1')
    .decode(bytes)
    .split(edge)
    .flatMap((text, index): CutPage['parts'][number] | [] => {
      const part = index % 2 ? gaps[Number(text)] : bytes.subarray(start, start + text.length)
      start += text.length + edge.length
      return part ?? []
    })
  return { parts, matched }
}

/** The page with its gaps filled. The bytes are only good until the next render, so pass them at once to what copies them. */
export function joinPage({ parts }: Pick<CutPage, 'parts'>, fill: (gap: PageGap) => string): Uint8Array {
  const filled = parts.map((part) => (part instanceof Uint8Array ? part : fill(part)))
  const buffer = scratchBuffer(filled.reduce((sum, part) => sum + part.length * (typeof part === 'string' ? 3 : 1), 0))
  let end = 0
  for (const part of filled) {
    if (typeof part === 'string') end = writeText(part, buffer, end)
    else {
      buffer.set(part, end)
      end += part.length
    }
  }
  return buffer.subarray(0, end)
}
