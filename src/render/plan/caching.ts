import type { Condition } from '../../core/conditions/condition.ts'
import type { Page } from '../page/page.ts'
import type { Analysis } from './analysis.ts'

/** Who may keep a page's responses, derived from what the page reads. */
export interface CachePolicy {
  vary: string
  sharing: 'public' | 'private' | 'none'
  maxAge: number
  clock: Condition['clock']
  /** The `Cache-Control` of a page that does not change with the clock. */
  control: string | undefined
}

export const NO_STORE = 'private, no-store'

export function deriveCachePolicy(
  { variables, bindings, opaque, clock }: Analysis,
  { maxAge, output }: Page,
): CachePolicy {
  const sources = variables.flatMap((variable) => variable.sources)
  // One URL serves HTML and JSON, except at an overlay's route, where Accept is the origin's business.
  const headers = [...(output === 'overlay' ? [] : ['Accept']), ...sources.flatMap((source) => source.vary)]
  const vary = [...new Map(headers.map((header) => [header.toLowerCase(), header])).values()].join(', ')
  const sharing = opaque ? 'none' : sources.some((source) => source.private) ? 'private' : 'public'
  const policy: CachePolicy = {
    vary,
    sharing,
    maxAge: Math.min(maxAge, ...bindings.map(([, { source }]) => source.maxAge)),
    clock,
    control: undefined,
  }
  return clock.length === 0 ? { ...policy, control: cacheControl(policy, 0) } : policy
}

/** The `Cache-Control` of a response made at `time`, which never outlives the page's next change. */
export function cacheControl({ sharing, maxAge, clock, control }: CachePolicy, time: number): string {
  if (control) return control
  if (sharing === 'none') return NO_STORE
  const next = clock === 'always' ? time : (clock.find((instant) => instant >= time) ?? Number.POSITIVE_INFINITY)
  return `${sharing}, max-age=${Math.min(maxAge, Math.floor((next - time) / 1000))}, must-revalidate`
}
