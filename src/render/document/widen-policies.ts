import { allowsAllInline, FALLBACKS } from './security-policy.ts'

/** Someone else's policies, as a header holds them, with these sources allowed and nothing else changed. */
export function widenPolicies(written: string, allowed: Record<string, string[]>): string {
  const widen = (one: string): string => {
    const directives = one.split(';').flatMap((directive) => (directive.trim() ? [directive.trim().split(/\s+/)] : []))
    for (const [name, more] of Object.entries(allowed)) {
      const order = [name, ...(FALLBACKS[name] ?? []), ...(name.includes('-src') ? ['default-src'] : [])]
      const inForce = order.flatMap((wanted) => directives.filter(([first]) => first?.toLowerCase() === wanted))[0]
      if (!inForce || (name.endsWith('-elem') && allowsAllInline(inForce))) continue
      const [owner = '', ...sources] = inForce
      const widened = new Set([...sources.filter((source) => source.toLowerCase() !== "'none'"), ...more])
      // Other directives fall back on `default-src` too, and must not be widened with it.
      if (owner.toLowerCase() === 'default-src') directives.push([name.replace('-elem', ''), ...widened])
      else inForce.splice(1, sources.length, ...widened)
    }
    return directives.map((directive) => directive.join(' ')).join('; ')
  }
  return written.split(',').map(widen).join(', ')
}
