/** What Python counts as white space, as the inside of a character class. */
export const SPACE = '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000'

const IS_SPACE = new RegExp(`[${SPACE}]`)
const ESCAPES: Record<string, string> = { '\\': '\\\\', "'": "\\'", '\n': '\\n', '\t': '\\t', '\r': '\\r' }

/** Python's `strip` of white space, from both ends or from one. */
export function trim(text: string, side?: 'start' | 'end'): string {
  const isTrimmed = (at: number): boolean => IS_SPACE.test(text.charAt(at))
  let start = 0
  let end = text.length
  while (side !== 'end' && start < end && isTrimmed(start)) start++
  while (side !== 'start' && end > start && isTrimmed(end - 1)) end--
  return text.slice(start, end)
}

/** A cell as text, as Python's `str` writes it. Existing prompts were tuned against that. */
export function textForm(value: unknown): string {
  return typeof value === 'string' ? value : represent(value)
}

export function represent(value: unknown): string {
  if (value === null || value === undefined) return 'None'
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  if (typeof value === 'number') return numberText(value)
  if (typeof value === 'string') return quote(value)
  if (Array.isArray(value)) return `[${value.map(represent).join(', ')}]`
  if (typeof value !== 'object' || value instanceof Date) return String(value)
  return `{${Object.entries(value)
    .map(([key, item]) => `${quote(key)}: ${represent(item)}`)
    .join(', ')}}`
}

function numberText(value: number): string {
  if (Math.abs(value) >= 1e21) return value.toLocaleString('en-US', { useGrouping: false })
  return value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential().replace(/e-(\d)$/, 'e-0$1') : String(value)
}

function quote(text: string): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'"
  const escaped = text.replace(/[\\'\p{C}\p{Z}]/gu, (character) => {
    if (character === ' ' || (character === "'" && mark === '"')) return character
    const hex = (character.codePointAt(0) ?? 0).toString(16)
    return (
      ESCAPES[character] ??
      (hex.length <= 2
        ? `\\x${hex.padStart(2, '0')}`
        : hex.length <= 4
          ? `\\u${hex.padStart(4, '0')}`
          : `\\U${hex.padStart(8, '0')}`)
    )
  })
  return mark + escaped + mark
}
