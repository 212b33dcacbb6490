import Papa from 'papaparse'
import { ValidationError } from '../../core/errors.ts'
import { enforce, type LimitName } from '../../core/limits.ts'
import { faultAt, type GridRow, headsNumbers, SAMPLE_ROWS, tableInGrid } from './grid.ts'
import { refuseSparse, type Table } from './table.ts'

const DELIMITERS = [',', ';', '\t', '|']
const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/
// A double holds any decimal of this many digits.
const SAFE_DIGITS = 15
// What a spreadsheet would take for the start of a formula, even after white space.
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/

/** Reads CSV or TSV as spreadsheets save it. The separator is found from the text. */
export function readDelimited(
  source: string,
  preferred: string,
  warn: (message: string) => void,
  limit: LimitName,
): Table {
  const unix = source.replace(/\r\n?/g, '\n').replace(/\cZ\s*$/, '')
  const stated = /^sep=(.)\n/i.exec(unix)
  const text = stated ? unix.slice(stated[0].length - 1) : unix
  const delimiter = stated?.[1] ?? findDelimiter(text, preferred, warn)
  const grid: GridRow[] = []
  let line = 1
  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    // The fast mode splits the whole text before the first row can be counted.
    fastMode: false,
    step({ data, errors }) {
      if (errors.length > 0) throw faultAt(line, 'a quote is not closed, or is not doubled inside a quoted value')
      if (data.some(Boolean)) grid.push({ line, cells: data })
      // Some room is left for a title and the header; the caller counts exactly.
      enforce(limit, grid.length - 20)
      line += data.reduce((lines, cell) => lines + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1)
    },
  })
  // A header typed as "a, b, c" shows that the space belongs to the separator.
  const header = grid[0]?.cells ?? []
  if (header.length > 1 && header.slice(1).every((cell) => /^ \S/.test(String(cell)) && !String(cell).endsWith(' '))) {
    for (const row of grid)
      row.cells = row.cells.map((cell, index) => (index > 0 ? String(cell).replace(/^ /, '') : cell))
  }
  if (limit === 'datasetRows') {
    const widths = grid.map(({ cells }) => cells.length)
    refuseSparse(
      widths.reduce((most, width) => Math.max(most, width), 0),
      widths,
    )
  }
  const table = tableInGrid(grid, warn)
  convertNumbers(table, delimiter, warn)
  return table
}

/** Writes CSV or TSV. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function writeDelimited(rows: unknown[][], delimiter: string): string {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === 'object' && cell !== null ? JSON.stringify(cell) : cell)),
  )
  // Quoted, so that a spreadsheet which splits at another separator finds no new cell inside.
  const quotes = (cell: unknown): boolean => typeof cell === 'string' && /[,;\t]/.test(cell)
  return rows.length > 0 ? `${Papa.unparse(cells, { delimiter, escapeFormulae: FORMULA, quotes })}\r\n` : ''
}

/** The separator that gives the most rows of one width above 1. Decimal commas lose, because the header has none. */
function findDelimiter(text: string, preferred: string, warn: (message: string) => void): string {
  const sample = text.slice(0, 1 << 18).replace(/^\n+/, '')
  const scored = [preferred, ...DELIMITERS].map((delimiter) => {
    const lines = Papa.parse<string[]>(sample, { delimiter, preview: SAMPLE_ROWS }).data
    const data = lines.filter((cells) => !isBlank(cells))
    const widths = data.map(({ length }) => length).filter((width) => width > 1)
    const agreeing = Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length))
    const score = agreeing * 2 > data.length || delimiter === preferred ? agreeing : 0
    return { delimiter, score, isUsable: delimiter === preferred || hasHeader(lines) }
  })
  const best = scored.reduce((most, next) => (next.isUsable && next.score > most.score ? next : most))
  const rival = scored.find(({ score }) => score > best.score)
  if (rival) {
    warn(
      `${JSON.stringify(rival.delimiter)} is not taken for the separator, because the first line has none. If that line is a title, put a blank line under it`,
    )
  }
  return best.delimiter
}

/** A first line without the separator heads a single column, unless something shows that it is a title. */
function hasHeader(lines: string[][]): boolean {
  const start = lines.findIndex(({ length }) => length > 1)
  const above = lines[start - 1]
  return !above || isBlank(above) || headsNumbers(lines.slice(start))
}

function isBlank(cells: string[]): boolean {
  return cells.length === 1 && cells[0]?.trim() === ''
}

/** A column is numeric only if every filled cell is a plain number that loses nothing. */
function convertNumbers({ columns, rows }: Table, delimiter: string, warn: (message: string) => void): void {
  const cellsOf = (column: string): string[] =>
    rows.flatMap((row) => (row[column] === null ? [] : String(row[column]).trim())).filter(Boolean)
  const withPoint = (cell: string): string => (cell.includes('.') ? '' : cell.replace(',', '.'))
  const hasDecimalCommas = (cells: string[]): boolean =>
    delimiter !== ',' &&
    cells.every((cell) => isPlain(withPoint(cell))) &&
    // Between tabs, 1,234 may as well be a thousand and more.
    cells.some((cell) => (delimiter === ';' ? /,/ : /,(\d{1,2}|\d{4,})$/).test(cell))
  const commaColumns = columns.filter((column) => hasDecimalCommas(cellsOf(column)))
  for (const column of columns) {
    const cells = cellsOf(column)
    const others = commaColumns.includes(column) ? [] : cells.filter((cell) => !isPlain(cell))
    if (others.length > 0 && others.length * 2 < cells.length)
      warn(`The column "${column}" stays text, because of "${others[0]?.slice(0, 40)}"`)
    if (others.length > 0) continue
    const twins = findTwins(cells)
    if (twins) {
      warn(`The column "${column}" stays text, because "${twins[0]}" and "${twins[1]}" would be the same number`)
      continue
    }
    const doubtful = commaColumns.length > 0 && cells.find((cell) => /\.\d{3}$/.test(cell))
    if (doubtful) {
      throw new ValidationError(
        `"${doubtful}" in the column "${column}" could have a decimal point or a thousands separator, since other columns have decimal commas. Save the numbers without separators`,
      )
    }
    for (const row of rows) {
      const cell = String(row[column] ?? '').trim()
      row[column] = cell === '' ? null : toNumber(cell)
    }
  }
}

/** Two cells that differ only as text, as the versions 1.1 and 1.10 do. */
function findTwins(cells: string[]): [string, string] | undefined {
  const spellings = new Map<number, string>()
  for (const cell of cells) {
    const earlier = spellings.get(toNumber(cell)) ?? cell
    if (earlier !== cell) return [earlier, cell]
    spellings.set(toNumber(cell), cell)
  }
  return undefined
}

function toNumber(cell: string): number {
  return Number(cell.replace(',', '.'))
}

function isPlain(cell: string): boolean {
  if (!PLAIN_NUMBER.test(cell) || cell === '-0') return false
  return cell.replace(/\D/g, '').length <= SAFE_DIGITS || (cell.includes('.') && String(Number(cell)) === cell)
}
