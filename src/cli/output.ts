/** A failure that the person can act on, so its message is shown without a stack. */
export class UserError extends Error {}

/** Data goes to stdout. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`)
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2))
}

/** Progress goes to stderr. Control characters are dropped, so that no file's text can drive the terminal. */
export function report(text: string): void {
  process.stderr.write(`${printable(text)}\n`)
}

export function printable(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, '\uFFFD')
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`
}
