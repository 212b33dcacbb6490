import { ValidationError } from '../errors.ts'

/**
 * Decodes a file as editors save one: UTF-8 or UTF-16, with or without a byte-order mark.
 * @param onLegacy Allows Windows-1252, and is told if that is what it was. Without it, such bytes are refused.
 */
export function decodeText(bytes: Uint8Array, onLegacy?: () => void): string {
  const encoding = detectUtf16(bytes) ?? 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false }).decode(bytes)
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes)
    // Sound UTF-8 among the bad bytes means a damaged file, and many of them in a row mean another script.
    if (onLegacy && encoding === 'utf-8' && !/[\u0080-\ufffc]|\uFFFD{4}/.test(lossy)) {
      onLegacy()
      return new TextDecoder('windows-1252').decode(bytes)
    }
    const position = positionAt(lossy, lossy.indexOf('\uFFFD'))
    const message = `The text is not valid ${encoding.toUpperCase()} at line ${position.line}. Save the file as UTF-8`
    throw new ValidationError([{ path: [], message, ...position }])
  }
}

/** The line and column, from 1, of an offset into a text. */
export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, Math.max(offset, 0)).split(/\r\n|\r|\n/)
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }
}

/** By its mark, or else by the zero byte that any ASCII character has in UTF-16 and no text has in UTF-8. */
function detectUtf16(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  const zero = bytes.subarray(0, 64).indexOf(0)
  if (zero < 0) return undefined
  return zero % 2 === 1 ? 'utf-16le' : 'utf-16be'
}
