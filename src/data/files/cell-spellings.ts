const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/
// With no leading zero, which makes it a code.
const NUMBER = /^[+-]?((?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
// A double holds any decimal of this many digits.
const SAFE_DIGITS = 15

// The default `na_values` of pandas.
const MISSING = new Set(
  '#N/A,#N/A N/A,#NA,-1.#IND,-1.#QNAN,-NaN,-nan,1.#IND,1.#QNAN,<NA>,N/A,NA,NULL,NaN,None,n/a,nan,null'.split(','),
)
const CODE_WORD = /(^|[^a-z])(sku|id|code|key|slug|ref|reference|version|isbn|ean|upc|gtin|zip|postcode|no|nr)s?\.?$/

export function isMissingMark(cell: string): boolean {
  return cell.length <= 8 && MISSING.has(cell)
}

/** Whether a column's name, such as `sku` or `productId`, says that its cells identify things. */
export function isCodeColumn(name: string): boolean {
  return CODE_WORD.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase())
}

/** Whether a cell is digits with at most a minus and a point, all of which a double holds. */
export function isPlainNumber(cell: string): boolean {
  if (!PLAIN_NUMBER.test(cell) || cell === '-0') return false
  return cell.replace(/\D/g, '').length <= SAFE_DIGITS || (cell.includes('.') && String(Number(cell)) === cell)
}

/** As `isPlainNumber`, and also `1e-05`, `.5`, `5.` and `+5`. */
export function isNumber(cell: string): boolean {
  if (isPlainNumber(cell)) return true
  const [, digits, exponent] = NUMBER.exec(cell) ?? []
  if (digits === undefined) return false
  if (exponent) return Number.isFinite(Number(cell)) && (Number(cell) !== 0 || Number(digits) === 0)
  return (
    digits.replace(/^[0.]+|\./g, '').length <= SAFE_DIGITS ||
    (Number(digits).toFixed(digits.split('.')[1]?.slice(0, 100).length) === digits && digits.includes('.'))
  )
}

/** NaN for a cell that is empty or missing. JSON has no negative zero. */
export function toNumber(cell: string): number {
  return cell === '' ? Number.NaN : Number(cell.replace(',', '.')) + 0
}
