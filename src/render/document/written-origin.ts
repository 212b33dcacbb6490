/** A base for relative URLs, where the site's own address does not matter or is not known. */
export const NO_SITE_URL = 'https://relative.invalid'

// A URL's host may hold ";", "," or "*", which mean something else in a Content-Security-Policy.
const PLAIN_ORIGIN = /^https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d+)?$/

/**
 * The Content-Security-Policy source for a URL as it is written: `'self'` for a relative one, else its origin.
 * `undefined` if a placeholder could change the host.
 */
export function writtenOrigin(url: string): string | undefined {
  const [start = '', ...rest] = url.split('{{')
  if (rest.length > 0 && !/^(https?:)?\/\/[^/?#]+[/?#]|^(?!\/\/)[^:/?#]*[/?#]/i.test(start)) return undefined
  if (!/^([a-z][\w+.-]*:|\/[/\\])/i.test(start)) return "'self'"
  const origin = URL.parse(start, NO_SITE_URL)?.origin ?? ''
  return PLAIN_ORIGIN.test(origin) ? origin : undefined
}
