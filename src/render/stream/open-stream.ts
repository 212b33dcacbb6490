import type { Pending } from '../../core/blocks/pending.ts'

/** A response body that goes on until its blocks have finished. */
export interface OpenStream {
  body: ReadableStream<Uint8Array>
  /** Settles when there is nothing more to send, or nobody to send it to. */
  done: Promise<void>
}

/** Sends what `write` produces. If the reader goes away, the blocks' streams are aborted. */
export function openStream(
  slots: readonly Pending[],
  signal: AbortSignal,
  write: (send: (text: string) => void) => Promise<void>,
): OpenStream {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>()
  const writer = writable.getWriter()
  const encoder = new TextEncoder()
  const abandon = (): void => {
    for (const slot of slots) slot.abort(new DOMException('The visitor left', 'AbortError'))
  }
  signal.addEventListener('abort', abandon)
  writer.closed.catch(abandon)
  const done = write((text) => void writer.write(encoder.encode(text)).catch(abandon))
  return { body: readable, done: done.finally(() => void writer.close().catch(abandon)) }
}
