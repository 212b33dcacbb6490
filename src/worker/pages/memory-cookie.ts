import * as v from 'valibot'
import { SECOND } from '../../core/async/time.ts'
import { LIMITS } from '../../core/limits/limits.ts'
import { createLogger } from '../../core/logging/log.ts'
import { tryParseJson } from '../../core/values/values.ts'
import { LONGEST_MEMORY } from '../../render/context/context-rule.ts'
import type { Memory } from '../../render/context/visitor.ts'

export const MEMORY_COOKIE = 'edgeblocks_memory'

// Browsers drop a cookie of more than 4,096 bytes, its name included.
const MOST_BYTES = 3800

const Time = v.pipe(v.number(), v.safeInteger())
/** Times are seconds since 1970. */
const StoredSchema = v.object({
  format: v.literal(1),
  first: v.optional(Time),
  values: v.array(v.tuple([v.string(), v.pipe(v.string(), v.maxBytes(LIMITS.requestValueBytes.max)), Time])),
})

const log = createLogger('memory')

/** The visitor can write anything here, so a cookie of another form is an empty memory. */
export function parseMemory(cookie: string | undefined, time: number): Memory {
  const parsed = cookie ? v.safeParse(StoredSchema, tryParseJson(cookie)) : undefined
  const { first, values = [] } = parsed?.success ? parsed.output : {}
  const live = values.filter(([, text, expires]) => text && expires * SECOND > time)
  return {
    firstView: first === undefined ? undefined : first * SECOND,
    values: new Map(live.map(([key, text, expires]) => [key, { text, expires: expires * SECOND }])),
  }
}

/** The cookie's value, and for how many seconds it is needed. Past its size, the oldest values are left out. */
export function writeMemory({ firstView, values }: Memory, time: number): { value: string; maxAge: number } {
  const seconds = (instant: number): number => Math.ceil(instant / SECOND)
  const first = firstView === undefined ? undefined : Math.floor(firstView / SECOND)
  let kept: [string, string, number][] = []
  for (const [key, { text, expires }] of [...values].reverse()) {
    const more: typeof kept = [[key, text, seconds(expires)], ...kept]
    if (encodeURIComponent(JSON.stringify(more)).length <= MOST_BYTES) kept = more
    else log.warn('A remembered value is left out, because the cookie is full', { key: key.slice(0, 100) })
  }
  const needed = first === undefined ? Math.max(0, ...kept.map(([, , expires]) => expires - seconds(time))) : Infinity
  return { value: JSON.stringify({ format: 1, first, values: kept }), maxAge: Math.min(needed, LONGEST_MEMORY) }
}
