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

/** `maxTokens` and `token_cap` as "Max tokens" and "Token cap". */
export function toWords(name: string): string {
  const spaced = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
  return spaced.charAt(0).toUpperCase() + spaced.slice(1)
}

export function cellText(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value ?? undefined) ?? '')
}
