import { ValidationError } from '../../core/errors.ts'
import { makeRow, type Table } from './table.ts'

/** A row of a sheet or a delimited file, and the line that it starts on. */
export interface GridRow {
  line: number
  cells: unknown[]
}

const MOST_TITLE_ROWS = 10

export function faultAt(line: number, message: string): ValidationError {
  return new ValidationError([{ path: [], message: `Line ${line}: ${message}`, line }])
}

/** Finds the table in a grid, past blank rows and a title. An empty cell is null. */
export function tableInGrid(grid: GridRow[], warn: (message: string) => void): Table {
  const rows = grid.filter(({ cells }) => cells.some(isFilled))
  const start = headerIndex(rows)
  for (const { line, cells } of rows.slice(0, start))
    warn(`Line ${line} is taken for a title and skipped: ${cells.find(isFilled)}`)
  const [header, ...body] = rows.slice(start)
  if (!header) return { columns: [], rows: [] }
  const names = header.cells.map((cell) =>
    String(cell ?? '')
      .replace(/^[\s\u200b]+|[\s\u200b]+$/g, '')
      .normalize(),
  )
  const places = names.flatMap((name, index) =>
    name || body.some(({ cells }) => isFilled(cells[index])) ? [index] : [],
  )
  // A column with no name, such as the index that pandas writes, is named for its place.
  const columns = places.map((index) => names[index] || `column_${index + 1}`)
  const twice = columns.find((name, index) => columns.indexOf(name) !== index)
  if (twice) throw faultAt(header.line, `two columns are named "${twice}"`)
  for (const { line, cells } of body) {
    if (cells.slice(names.length).some(isFilled)) {
      throw faultAt(
        line,
        `${cells.length} cells, but the header has ${names.length}. Put quotes around a value that holds the separator`,
      )
    }
    if (columns.length > 1 && names.every((name, index) => name === (cells[index] ?? '')))
      throw faultAt(line, 'the header comes again')
  }
  const cellOf = ({ cells }: GridRow, index: number): unknown =>
    cells[places[index] ?? 0] === '' ? null : cells[places[index] ?? 0]
  return { columns, rows: body.map((row) => makeRow(columns, (_column, index) => cellOf(row, index))) }
}

/** A title fills only the first cell of its row, above a table that is wider. */
function headerIndex(rows: GridRow[]): number {
  const isTitle = ({ cells }: GridRow): boolean => !cells.slice(1).some(isFilled)
  const index = rows.slice(0, MOST_TITLE_ROWS).findIndex((row) => !isTitle(row))
  const [above, header, first] = rows.slice(Math.max(index - 1, 0))
  if (index < 1 || !above || !header) return 0
  // Otherwise it is as likely a single column whose values hold commas, which is then reported as such.
  const isSetApart = above.cells.length > 1 || header.line > above.line + 1
  const looksLikeHeader =
    header.cells.every((cell) => /^(\p{L}|_)[^.?!]*$/u.test(String(cell))) &&
    first?.cells.length === header.cells.length
  return isSetApart || looksLikeHeader ? index : 0
}

function isFilled(cell: unknown): boolean {
  return typeof cell === 'string' ? cell.trim() !== '' : cell !== null && cell !== undefined
}
