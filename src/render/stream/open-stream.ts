import type { Pending } from '../../core/blocks/pending.ts'

/** A response body that goes on until its blocks have finished. */
export interface OpenStream {
  body: ReadableStream<Uint8Array>
  /** Settles when there is nothing more to send, or nobody to send it to. */
  done: Promise<void>
}

/** Sends all of `first`, and then what `write` produces. If the reader goes away, the blocks' streams are aborted. */
export function openStream(
  slots: readonly Pending[],
  signal: AbortSignal,
  write: (send: (text: string) => void) => Promise<void>,
  first?: ReadableStream<Uint8Array>,
): OpenStream {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>()
  const encoder = new TextEncoder()
  const abandon = (): void => {
    for (const slot of slots) slot.abort(new DOMException('The visitor left', 'AbortError'))
  }
  signal.addEventListener('abort', abandon)
  const writeRest = (): Promise<void> => {
    const writer = writable.getWriter()
    writer.closed.catch(abandon)
    const done = write((text) => void writer.write(encoder.encode(text)).catch(abandon))
    return done.finally(() => void writer.close().catch(abandon))
  }
  return {
    body: readable,
    done: first?.pipeTo(writable, { preventClose: true }).then(writeRest, abandon) ?? writeRest(),
  }
}
