import type { Revision } from '../../api/documents.ts'

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
]

/** "5 minutes ago", or "in 2 days". */
export function relativeTime(time: string | Date): string {
  const gap = new Date(time).getTime() - Date.now()
  const [unit, size] = UNITS.find(([, length]) => Math.abs(gap) >= length) ?? []
  if (!unit || !size) return gap > 5000 ? 'in under a minute' : 'just now'
  return new Intl.RelativeTimeFormat('en').format(Math.round(gap / size), unit)
}

export function formatNumber(number: number): string {
  return number.toLocaleString('en-US', { maximumFractionDigits: 1 })
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} bytes`
  return bytes < 1e6 ? `${formatNumber(bytes / 1000)} kB` : `${formatNumber(bytes / 1e6)} MB`
}

const WORDS = new Map([
  ['url', 'URL'],
  ['ttl', 'TTL'],
  ['jsonLd', 'JSON-LD'],
  ['noindex', 'Hide from search engines'],
])

/** `maxTokens` and `token_cap` as "Max tokens" and "Token cap". */
export function toWords(name: string): string {
  const known = WORDS.get(name)
  if (known) return known
  const spaced = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
  return spaced.charAt(0).toUpperCase() + spaced.slice(1)
}

export function cellText(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value ?? undefined) ?? '')
}

/** "German" for `de`. A tag that is still being typed stays as it is. */
export function languageName(tag: string): string {
  try {
    return new Intl.DisplayNames('en', { type: 'language' }).of(tag) ?? tag
  } catch {
    return tag
  }
}

/** "5 minutes ago, by ada", with what wrote it if that was not the studio. */
export function byline({ created_at, author, origin }: Pick<Revision, 'created_at' | 'author' | 'origin'>): string {
  const through = author && author !== origin && origin !== 'studio' ? ` (${origin})` : ''
  return `${relativeTime(created_at)}, by ${author ?? origin}${through}`
}

/** "Fri 15 Jan 2027, 09:00 CET", in the browser's time zone. */
export function localTime(time: string | Date): string {
  return new Date(time).toLocaleString('en-GB', {
    weekday: 'short',
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    hour: '2-digit',
    minute: '2-digit',
    timeZoneName: 'short',
  })
}
