// A shorter value in a query is a setting, and hiding it would garble the message.
const SHORTEST_KEY = 8

/** The forms in which a server may quote a secret: whole, and without a scheme such as `Bearer`. */
export function quotedForms(secret: string): string[] {
  return [secret, secret.trim().replace(/^[\w-]+\s+(?=\S+$)/, '')]
}

/** What a request gives a server that must not come back in an error. */
export function credentialsOf(url: URL, headers: Record<string, string | undefined>): string[] {
  return [
    ...Object.values(headers).flatMap((value) => (value ? quotedForms(value) : [])),
    ...[...url.searchParams.values()].filter(({ length }) => length >= SHORTEST_KEY),
  ]
}

/** An address without its query, which may hold a key. */
export function publicAddress({ origin, pathname }: URL): string {
  return origin + pathname
}
