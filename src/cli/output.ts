/** A failure that the person can act on, so its message is shown without a stack. */
export class UserError extends Error {}

/** Data goes to stdout. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`)
}

export function printJson(value: unknown): void {
  // JSON leaves these control characters as they are, and some terminals obey them.
  print(JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, (one) => `\\u00${one.charCodeAt(0).toString(16)}`))
}

/** Progress goes to stderr. Control characters are dropped, so that no file's text can drive the terminal. */
export function report(text: string): void {
  // On a terminal, a progress bar may be on this line.
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(text)}\n`)
}

export function printable(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, '\uFFFD')
}

/** Text that can neither start a line of its own nor turn the writing direction of the rest. */
export function oneLine(text: string): string {
  return printable(text.replace(/[\n\t\p{Zl}\p{Zp}]/gu, ' ').replace(/\p{Bidi_Control}/gu, '\uFFFD'))
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`
}

/** Lines up rows in columns, with numbers to the right. */
export function formatTable(rows: (string | number)[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => String(row[column] ?? '').length))
  const pad = (cell: string | number, column: number): string =>
    typeof rows.at(-1)?.[column] === 'number'
      ? String(cell).padStart(width(column))
      : String(cell).padEnd(width(column))
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n')
}
