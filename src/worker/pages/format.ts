import { parseAccept } from 'hono/utils/accept'

export type Format = 'html' | 'json' | 'events' | 'fragment'

const FORMATS: [type: string, format: Format][] = [
  ['text/html', 'html'],
  ['application/json', 'json'],
  ['text/event-stream', 'events'],
]

let lastBrowserAccept: string | undefined

/** The format that `?_format=` names, if it names one. */
export function namedFormat(name: string | undefined): Format | undefined {
  if (name === undefined || name === 'fragment') return name
  return FORMATS.find(([, format]) => format === name)?.[1]
}

/** `?_format=` wins; then the client's preference, with HTML for a tie. */
export function chooseFormat(accept: string | null, override: string | undefined): Format {
  const named = namedFormat(override)
  if (named) return named
  // Browsers never ask for anything else, and need no parsing.
  if (!accept || accept === lastBrowserAccept) return 'html'
  if (!/json|event-stream/i.test(accept)) {
    lastBrowserAccept = accept
    return 'html'
  }
  const ranges = parseAccept(accept.slice(0, 500).toLowerCase())
  const qualityOf = (type: string): number | undefined => ranges.find((range) => range.type === type)?.q
  // A type that is named beats one that only a wildcard covers, at the same quality.
  const weight = (type: string): number =>
    qualityOf(type) ?? 0.999 * (qualityOf(type.replace(/\/.*/, '/*')) ?? qualityOf('*/*') ?? 0)
  return FORMATS.reduce((best, next) => (weight(next[0]) > weight(best[0]) ? next : best))[1]
}
