const headers = new Headers()
const held = new Map<string, string>()

/**
 * Headers to pass to `new Response` at once, which copies them. workerd converts and checks every field of a plain
 * object, while most responses differ from the one before in their ETag alone.
 */
export function reusedHeaders(fields: Record<string, string>): Headers {
  for (const name of held.keys()) {
    if (name in fields) continue
    headers.delete(name)
    held.delete(name)
  }
  for (const [name, value] of Object.entries(fields)) {
    if (held.get(name) === value) continue
    headers.set(name, value)
    held.set(name, value)
  }
  return headers
}
