import { parseAccept } from 'hono/utils/accept'

const RANGE = /^(\*|[a-z]{1,8}(-[a-z\d]{1,8})*)$/i
const HEADER_LENGTH = 400

/**
 * Chooses among the languages offered by `Accept-Language` (RFC 9110 §12.5.4); the first is the default.
 * With none offered, gives the visitor's own first choice.
 */
export function negotiateLanguage(header: string, offered: readonly string[]): string | undefined {
  const ranges = parseAccept(header.slice(0, HEADER_LENGTH)).filter(({ type }) => RANGE.test(type))
  const wanted = ranges.filter(({ q }) => q > 0).sort((a, b) => b.q - a.q)
  if (offered.length === 0) return wanted.find(({ type }) => type !== '*')?.type
  // A tag takes the weight of the longest range that covers it, so "de;q=0, de-CH" refuses all German but Swiss.
  const closest = (tag: string): (typeof ranges)[number] | undefined =>
    ranges.filter(({ type }) => covers(type, tag)).sort((a, b) => b.type.length - a.type.length)[0]
  const acceptable = offered.filter((tag) => closest(tag)?.q !== 0)
  for (const range of wanted) {
    const governed = acceptable.filter((tag) => closest(tag) === (range.type === '*' ? undefined : range))
    // Filtering (RFC 4647 §3.3.1) lets "en" find "en-GB"; lookup (§3.4) lets "de-CH" find "de".
    const found =
      governed.find((tag) => tag.length === range.type.length && range.type !== '*') ??
      governed[0] ??
      acceptable.filter((tag) => covers(tag, range.type)).sort((a, b) => b.length - a.length)[0]
    if (found) return found
  }
  return acceptable[0] ?? offered[0]
}

function covers(range: string, tag: string): boolean {
  return `${tag.toLowerCase()}-`.startsWith(`${range.toLowerCase()}-`)
}
