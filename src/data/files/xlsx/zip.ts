// This entry point of the library needs no worker threads, which a Worker lacks.
import { Inflate } from 'fflate/browser'
import { ValidationError } from '../../../core/faults/errors.ts'

/** A file in a zip archive. */
export interface ZipEntry {
  /** Its unpacked bytes, as the archive states them. Reading never goes past that. */
  size: number
  /** Unpacks it anew, a piece at a time. */
  pieces(): Iterable<Uint8Array>
}

const [END, DIRECTORY_ENTRY] = [0x06054b50, 0x02014b50]
const IN_ZIP64 = 0xffffffff
// Deflate packs about a thousand to one at most, so a piece unpacks to 2 MB or less.
const PACKED_PIECE = 2048
// A block that is not compressed has up to 64 KiB, and gives nothing until it is whole.
const MOST_IDLE_BYTES = 128 * 1024

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
  return crc
})

export function damaged(cause: string): ValidationError {
  return new ValidationError(`The workbook is damaged: ${cause}. Save it as .xlsx again, or as CSV`)
}

/** The files of an archive by their paths in lower case. Nothing is unpacked yet. */
export function openZip(bytes: Uint8Array): Map<string, ZipEntry> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const short = (at: number): number => view.getUint16(at, true)
  const long = (at: number): number => view.getUint32(at, true)
  const entries = new Map<string, ZipEntry>()
  try {
    let end = bytes.length - 22
    while (long(end) !== END) end--
    // In zip64, a locator before the end record points to a longer one.
    let at = long(end + 16) === IN_ZIP64 ? long(long(end - 12) + 48) : long(end + 16)
    for (let count = short(end + 10); count > 0 && long(at) === DIRECTORY_ENTRY; count--) {
      const extra = at + 46 + short(at + 28)
      const next = extra + short(at + 30)
      let field = extra
      while (field < next && short(field) !== 1) field += 4 + short(field + 2)
      // The zip64 field has eight bytes for each number that is marked as being there.
      let marked = 0
      const [size = 0, packedSize = 0, header = 0] = [24, 20, 42].map((offset) =>
        long(at + offset) === IN_ZIP64 ? Number(view.getBigUint64(field + 4 + 8 * marked++, true)) : long(at + offset),
      )
      const start = header + 30 + short(header + 26) + short(header + 28)
      const isDeflated = short(at + 10) !== 0
      const path = new TextDecoder().decode(bytes.subarray(at + 46, Math.min(extra, at + 46 + 200)))
      const checksum = view.getInt32(at + 16, true)
      entries.set(path.replaceAll('\\', '/').toLowerCase(), {
        size,
        pieces: () => unpack(bytes.subarray(start, start + packedSize), size, checksum, isDeflated),
      })
      at = next + short(at + 32)
    }
  } catch {
    throw damaged('its list of contents is missing or cut short')
  }
  return entries
}

/** workerd's DecompressionStream unpacks all that is written to it, however little is read. This waits for its reader. */
function* unpack(packed: Uint8Array, size: number, checksum: number, isDeflated: boolean): Generator<Uint8Array> {
  const ready: Uint8Array[] = []
  const inflater = new Inflate((piece) => void ready.push(piece))
  let [made, lastOutput, crc] = [0, 0, 0]
  for (let at = 0; at < packed.length && made < size && at - lastOutput < MOST_IDLE_BYTES; at += PACKED_PIECE) {
    const input = packed.subarray(at, at + PACKED_PIECE)
    try {
      if (isDeflated) inflater.push(input, at + PACKED_PIECE >= packed.length)
      else ready.push(input)
    } catch {
      throw damaged('a part of it cannot be unpacked')
    }
    for (const piece of ready.splice(0)) {
      made += piece.length
      if (piece.length > 0) lastOutput = at
      crc = crc32(piece, crc)
      if (made <= size) yield piece
    }
  }
  if (made !== size || crc !== checksum) throw damaged('a part of it has the wrong size or checksum')
}

function crc32(bytes: Uint8Array, before: number): number {
  let crc = ~before
  for (let at = 0; at < bytes.length; at++) crc = (CRC_TABLE[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0) ^ (crc >>> 8)
  return ~crc
}
