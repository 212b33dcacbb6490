import { decodeText } from '../../core/documents/decode.ts'
import { ValidationError } from '../../core/errors.ts'
import { enforce, type LimitName } from '../../core/limits.ts'
import { isRecord, tryParseJson } from '../../core/values.ts'
import { readJsonRows, rowToJson } from './json-rows.ts'
import type { Table } from './table.ts'

export const MEDIA_TYPES = {
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
}

export type DataFormat = keyof typeof MEDIA_TYPES

export interface ReadOptions {
  /** Told of what was skipped or assumed. */
  warn?: (message: string) => void
  limit?: LimitName
}

const MARKS: [RegExp, DataFormat][] = [
  [/jsonl|ndjson|json-?lines/i, 'jsonl'],
  [/json/i, 'json'],
  [/tsv|tab-separated|^\.tab$/i, 'tsv'],
  [/csv/i, 'csv'],
]

/** The format that a file extension or a media type names. */
export function formatNamed(name: string): DataFormat | undefined {
  return MARKS.find(([mark]) => mark.test(name))?.[1]
}

/**
 * Reads a dataset as people save them. Without a format, the text decides.
 * @throws ValidationError naming the cause and the line.
 */
export async function readTable(
  bytes: Uint8Array,
  format?: DataFormat,
  { warn = () => undefined, limit = 'flowRows' }: ReadOptions = {},
): Promise<Table> {
  const start = String.fromCharCode(...bytes.subarray(0, 4))
  if (['PK\x03\x04', 'PAR1', '\xd0\xcf\x11\xe0'].includes(start) || start.startsWith('\x1f\x8b')) {
    throw new ValidationError(
      'This is a spreadsheet, Parquet or compressed file, not text. Save it as CSV or JSON Lines',
    )
  }
  const text = decodeText(bytes, () => warn('The text is not UTF-8, so it is read as Windows-1252'))
  // A failed export leaves such a file, and it must not replace a dataset unnoticed.
  if (!/\S/.test(text) && format !== 'jsonl') throw new ValidationError('The file is empty')
  if (!/\S/.test(text)) warn('The file is empty')
  const isJson = format ? format.startsWith('json') : /^\s*[[{]/.test(text)
  const table = isJson
    ? await readJsonRows(text, format === 'jsonl' || (!format && isOneRow(text)), limit)
    : (await import('./delimited.ts')).readDelimited(text, format === 'tsv' ? '\t' : ',', warn, limit)
  enforce(limit, table.rows.length)
  return table
}

/** Writes a dataset piece by piece, from parts that all have its columns. */
export async function* writeTable(
  columns: string[],
  parts: AsyncIterable<Table['rows']> | Table['rows'][],
  format: DataFormat,
): AsyncGenerator<string> {
  if (format === 'csv' || format === 'tsv') {
    const { writeDelimited } = await import('./delimited.ts')
    const delimiter = format === 'csv' ? ',' : '\t'
    yield writeDelimited([columns], delimiter)
    for await (const rows of parts)
      yield writeDelimited(
        rows.map((row) => columns.map((column) => row[column])),
        delimiter,
      )
    return
  }
  let count = 0
  for await (const rows of parts) {
    const lines = rows.map((row) => rowToJson(columns, row))
    yield lines.map((line) => (format === 'jsonl' ? `${line}\n` : `${count++ === 0 ? '[' : ','}\n${line}`)).join('')
  }
  if (format === 'json') yield count === 0 ? '[]\n' : '\n]\n'
}

/** One object on one line, with no list that could be a column: JSON Lines of a single row. */
function isOneRow(text: string): boolean {
  const row = /^\s*\{.*\}\s*$/.test(text) && tryParseJson(text)
  return isRecord(row) && !Object.values(row).some(Array.isArray)
}
