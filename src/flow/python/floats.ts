// Python rounds the exact binary value, and a tie to the even digit. `toFixed` rounds a tie up.

/** The size of `value` times 10 to the power of `places`, rounded to a whole number. */
function scaled(value: number, places: number): bigint {
  if (!Number.isFinite(value)) throw new RangeError(`${floatText(value)} has no digits`)
  let whole = Math.abs(value)
  let divisor = 10n ** BigInt(Math.max(-places, 0))
  for (; !Number.isInteger(whole); whole *= 2) divisor *= 2n
  const exact = BigInt(whole) * 10n ** BigInt(Math.max(places, 0))
  const [quotient, twiceRest] = [exact / divisor, (exact % divisor) * 2n]
  return twiceRest > divisor || (twiceRest === divisor && quotient % 2n) ? quotient + 1n : quotient
}

export function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0)
}

/** Python's `round`. */
export function round(value: number, places: number): number {
  if (!Number.isFinite(value) || places > 400) return value
  const kept = Math.max(places, -400)
  return Number(`${isNegative(value) ? '-' : ''}${scaled(value, kept)}e${-kept}`)
}

/** As `%f`, without the sign. */
export function fixed(value: number, places: number): string {
  const digits = String(scaled(value, places)).padStart(places + 1, '0')
  return places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits
}

/** As `%e`, without the sign. */
export function scientific(value: number, places: number): string {
  let exponent = Number(value.toExponential(30).split('e')[1])
  if (String(scaled(value, places - exponent)).length > places + 1) exponent++
  const digits = String(scaled(value, places - exponent)).padEnd(places + 1, '0')
  return withLongExponent(`${digits[0]}${places ? '.' : ''}${digits.slice(1)}e${exponent < 0 ? '' : '+'}${exponent}`)
}

/** Python's `repr` of a float. */
export function floatText(value: number): string {
  const size = Math.abs(value)
  const sign = isNegative(value) ? '-' : ''
  if (!Number.isFinite(value)) return sign + (size ? 'inf' : 'nan')
  if (size >= 1e16 || (size && size < 1e-4)) return withLongExponent(value.toExponential())
  return sign + size + (Number.isInteger(size) ? '.0' : '')
}

function withLongExponent(text: string): string {
  return text.replace(/(?<=e[-+])\d$/, '0$&')
}
