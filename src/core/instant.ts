const ISO_TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/

/** The instant that an ISO 8601 date or time names. Without an offset it is UTC, on every machine. */
export function toInstant(value: unknown): number | undefined {
  if (typeof value !== 'string' || value[4] !== '-') return undefined
  const match = ISO_TIME.exec(value)
  if (!match) return undefined
  const [, time, offset] = match
  const instant = Date.parse(time && !offset ? `${value}Z` : value)
  return Number.isNaN(instant) ? undefined : instant
}
