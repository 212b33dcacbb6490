import { sha256 } from '../../core/text/digest.ts'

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

/** Where a browser looks next when a policy lacks a directive. The other fetch directives go to `default-src`. */
export const FALLBACKS: Record<string, string[]> = {
  'script-src-elem': ['script-src'],
  'script-src-attr': ['script-src'],
  'style-src-elem': ['style-src'],
  'style-src-attr': ['style-src'],
  'frame-src': ['child-src', 'default-src'],
  'worker-src': ['child-src', 'script-src'],
}

type Policy = Map<string, string[]>

/**
 * A page's Content-Security-Policy. Inline styles and scripts run only if the shell itself wrote them.
 * @param allowed Sources to add to those that would be in force without them.
 */
export async function derivePolicy(
  shell: string,
  ...allowed: (Record<string, string[]> | undefined)[]
): Promise<string> {
  const added = allowed.flatMap((more) => Object.entries(more ?? {}))
  const own: Policy = new Map(Object.entries(DEFAULTS))
  for (const [name, sources] of added) own.set(name.toLowerCase(), [...(own.get(name.toLowerCase()) ?? []), ...sources])
  const inForce = (name: string): string[] => {
    const fallbacks = FALLBACKS[name] ?? (name.endsWith('-src') && !(name in DEFAULTS) ? ['default-src'] : [])
    // A directive that lists no source is there to forbid.
    const forbids = own.get(name)?.every((source) => source === "'none'")
    const inherited = forbids ? undefined : fallbacks.find((fallback) => own.has(fallback))
    return [...new Set([...(inherited ? inForce(inherited) : []), ...(own.get(name) ?? [])])]
  }
  const policy: Policy = new Map([...own.keys()].map((name) => [name, inForce(name)]))
  for (const [, tag = '', content] of shell.matchAll(/<(style|script)\b[^>]*>(.*?)<\/\1>/gs))
    if (content) allowInline(policy, tag, await hashSource(content))
  return writePolicy(policy)
}

/** The policy of one streamed response, whose scripts carry the nonce. */
export function withNonce(written: string, nonce: string): string {
  const directives = written.split('; ').map((directive) => directive.split(' '))
  const policy: Policy = new Map(directives.map(([name = '', ...sources]) => [name, sources]))
  allowInline(policy, 'script', `'nonce-${nonce}'`)
  return writePolicy(policy)
}

/** Adds a hash or a nonce, unless all inline elements are allowed: browsers would then ignore 'unsafe-inline'. */
function allowInline(policy: Policy, tag: string, source: string): void {
  for (const name of [`${tag}-src`, `${tag}-src-elem`]) {
    const sources = policy.get(name)
    if (sources && !allowsAllInline(sources)) policy.set(name, [...sources, source])
  }
}

export function allowsAllInline(sources: string[]): boolean {
  const has = (pattern: RegExp): boolean => sources.some((one) => pattern.test(one))
  return has(/^'unsafe-inline'$/i) && !has(/^'(sha\d|nonce-|strict-dynamic)/i)
}

function writePolicy(policy: Policy): string {
  const write = ([name, sources]: [string, string[]]): string => {
    const listed = sources.filter((source) => source !== "'none'").join(' ')
    // Directives such as `upgrade-insecure-requests` take no sources.
    const takesSources = name.includes('-src') || name in DEFAULTS || sources.length > 0
    return listed || takesSources ? `${name} ${listed || "'none'"}` : name
  }
  return [...policy].map(write).join('; ')
}

/** The source that allows an inline element with this content. */
export async function hashSource(content: string): Promise<string> {
  // The HTML parser turns CRLF into LF before the browser hashes the element.
  const hash = await sha256(content.replace(/\r\n?/g, '\n'))
  return `'sha256-${btoa(String.fromCharCode(...hash))}'`
}
