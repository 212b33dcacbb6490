import { sha256 } from '../core/digest.ts'

const DEFAULTS: Record<string, string[]> = {
  'default-src': ["'self'"],
  'script-src': [],
  'style-src': ["'self'"],
  'img-src': ["'self'", 'https:'],
  'object-src': [],
  'base-uri': [],
  'form-action': ["'self'"],
  'frame-ancestors': ["'self'"],
}

/** A page's Content-Security-Policy. Inline styles and scripts run only if the shell itself wrote them. */
export async function derivePolicy(shell: string, allowed: Record<string, string[]> = {}): Promise<string> {
  const directives = new Map(Object.entries(DEFAULTS))
  const allow = (name: string, sources: string[]): unknown =>
    directives.set(name, [...(directives.get(name) ?? []), ...sources])
  for (const [name, sources] of Object.entries(allowed)) allow(name, sources)
  for (const [, tag, content] of shell.matchAll(/<(style|script)\b[^>]*>(.*?)<\/\1>/gs)) {
    const name = `${tag}-src`
    // Browsers ignore 'unsafe-inline' once a hash stands beside it.
    if (content && !allowed[name]?.includes("'unsafe-inline'")) allow(name, [await hashSource(content)])
  }
  return [...directives].map(([name, sources]) => `${name} ${sources.join(' ') || "'none'"}`).join('; ')
}

async function hashSource(content: string): Promise<string> {
  // The HTML parser turns CRLF into LF before the browser hashes the element.
  const hash = await sha256(content.replace(/\r\n?/g, '\n'))
  return `'sha256-${btoa(String.fromCharCode(...hash))}'`
}

/** The policy of one streamed response, whose scripts carry the nonce. */
export function withNonce(policy: string, nonce: string): string {
  return policy.replace(/script-src( 'none')?/, `script-src 'nonce-${nonce}'`)
}
