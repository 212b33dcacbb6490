/** The values of a query string by upper-case name, as `URLSearchParams` reads them. */
export function parseQuery(search: string): Map<string, string[]> {
  const query = new Map<string, string[]>()
  // Split here, since making and walking a URLSearchParams costs workerd more than rendering a page.
  for (const pair of search.split('&')) {
    if (pair === '') continue
    const equals = pair.indexOf('=')
    const name = decode(equals < 0 ? pair : pair.slice(0, equals)).toUpperCase()
    const value = equals < 0 ? '' : decode(pair.slice(equals + 1))
    const values = query.get(name)
    if (values) values.push(value)
    else query.set(name, [value])
  }
  return query
}

function decode(text: string): string {
  const spaced = text.replaceAll('+', ' ')
  try {
    return spaced.includes('%') ? decodeURIComponent(spaced) : spaced
  } catch {
    return new URLSearchParams(`_=${text}`).get('_') ?? ''
  }
}
