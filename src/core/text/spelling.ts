const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const NON_ASCII = /[\u0080-\uffff]/
const ENCODED_NON_ASCII = /(?:%[89a-f][\da-f])+/gi

/** A number, or the number that text spells in decimal. */
export function spelledNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return value
  return typeof value === 'string' && DECIMAL.test(value) && Number.isFinite(Number(value)) ? Number(value) : undefined
}

/** Text such as "90.750" or "9.00" without the zeros that end its fraction. Other text stays as it is. */
export function unpadded(text: string): string {
  return text.endsWith('0') && /^-?\d+\.\d{1,20}$/.test(text) ? text.replace(/\.?0{1,20}$/, '') : text
}

/** A boolean, or the boolean that text spells in any letter case. */
export function spelledBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value
  return typeof value === 'string' && /^(true|false)$/i.test(value) ? value.length === 4 : undefined
}

/** Text in Unicode's composed form (NFC), in which "é" is one character however it was typed. */
export function composed(text: string): string {
  return NON_ASCII.test(text) ? text.normalize() : text
}

/** Undoes percent-encoding. Text whose encoding is broken stays as it came. */
export function percentDecoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch {
    return text
  }
}

/** A path with its letters decoded and composed. ASCII stays encoded, so that in a link it leads to the same place. */
export function readablePath(path: string): string {
  return composed(path.includes('%') ? path.replace(ENCODED_NON_ASCII, percentDecoded) : path)
}
