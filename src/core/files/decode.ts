import { ValidationError } from '../faults/errors.ts'

const PIECE_BYTES = 512 * 1024
const SAMPLE_BYTES = 4096
const LINE_FEED = 0x0a

/** Decodes a file as editors save one: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  return [...decodeInPieces(bytes)].join('')
}

/**
 * As `decodeText`, for a file whose text is too large to hold beside its bytes. The pieces can be read again.
 * @param onLegacy Allows Windows-1252, and is told if that is what it was. Without it, such bytes are refused.
 */
export function decodeInPieces(bytes: Uint8Array, onLegacy?: () => void): Iterable<string> {
  const encoding = detectUtf16(bytes) ?? 'utf-8'
  const lossy = piecesOf(bytes, encoding)
  try {
    for (const _piece of piecesOf(bytes, encoding, true));
    return lossy
  } catch {
    // Sound UTF-8 among the bad bytes means a damaged file, and many of them in a row mean another script.
    if (
      !onLegacy ||
      encoding !== 'utf-8' ||
      Iterator.from(lossy).some((piece) => /[\u0080-\ufffc]|\uFFFD{4}/.test(piece))
    ) {
      const position = damageIn(lossy)
      const message = `The text is not valid ${encoding.toUpperCase()} at line ${position.line}. Save the file as UTF-8`
      throw new ValidationError([{ path: [], message, ...position }])
    }
    onLegacy()
    return piecesOf(bytes, 'windows-1252')
  }
}

/** The line and column, from 1, of an offset into a text. */
export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, Math.max(offset, 0)).split(/\r\n|\r|\n/)
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }
}

/** No cut falls inside a character, or between CR and LF. */
function piecesOf(bytes: Uint8Array, encoding: string, fatal = false): Iterable<string> {
  return {
    *[Symbol.iterator]() {
      const decoder = new TextDecoder(encoding, { fatal, ignoreBOM: false })
      let held = ''
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
        const stream = at + PIECE_BYTES < bytes.length
        const piece = held + decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream })
        held = stream && piece.endsWith('\r') ? '\r' : ''
        yield held ? piece.slice(0, -1) : piece
      }
    },
  }
}

function damageIn(pieces: Iterable<string>): { line: number; column: number } {
  let position = { line: 1, column: 1 }
  for (const piece of pieces) {
    const damage = piece.indexOf('\uFFFD')
    const { line, column } = positionAt(piece, damage < 0 ? piece.length : damage)
    position = { line: position.line + line - 1, column: line > 1 ? column : position.column + column - 1 }
    if (damage >= 0) break
  }
  return position
}

/** By its mark, or else by the zero byte that an ASCII character has in UTF-16. A stray NUL in UTF-8 is not enough. */
function detectUtf16(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  const sample = bytes.subarray(0, SAMPLE_BYTES)
  if (!sample.includes(0) || (bytes[0] === 0xef && bytes[1] === 0xbb)) return undefined
  const lineFeeds = sample.filter((byte) => byte === LINE_FEED).length
  const isUtf8 = !new TextDecoder().decode(sample).slice(0, -1).includes('\uFFFD')
  const [little, big] = [asciiUnits(sample, 0), asciiUnits(sample, 1)]
  const units = little.length >= big.length ? little : big
  const wideLineFeeds = units.filter((unit) => unit === LINE_FEED).length
  // In another script few characters are ASCII, but the line ends are.
  const isWide = 4 * units.length >= sample.length || wideLineFeeds > (isUtf8 ? lineFeeds / 2 : 0)
  if (!isWide || units.length < 2) return undefined
  return units === little ? 'utf-16le' : 'utf-16be'
}

/** Of the pairs of bytes whose other byte is zero, the one at `low`. */
function asciiUnits(bytes: Uint8Array, low: 0 | 1): Uint8Array {
  return bytes.filter((byte, at) => at % 2 === low && byte !== 0 && bytes[at ^ 1] === 0)
}
