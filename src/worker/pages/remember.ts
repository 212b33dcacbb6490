import { SECOND } from '../../core/async/time.ts'
import { byteLength, LIMITS } from '../../core/limits/limits.ts'
import type { ContextRule } from '../../render/context/context-rule.ts'
import { applyRule } from '../../render/context/context-rule.ts'
import type { Remembered } from '../../render/context/remembered.ts'
import { isCrawler } from './crawler.ts'
import { MEMORY_COOKIE, writeMemory } from './memory-cookie.ts'
import type { Visit } from './visit.ts'

// A value that is sent with every request renews its time only now and then, so that most responses set no cookie.
const RENEWED_AFTER = 0.1

/** Puts the request's valid values, and the time of a first view, into the visitor's memory. */
export function remember({ rules, firstView }: Remembered, visit: Visit): void {
  const offered = rules.flatMap((rule) => offeredValue(rule, visit) ?? [])
  // A shared cache would answer this URL for the next visitor, whose value would then not be remembered.
  if (offered.some(({ isInUrl }) => isInUrl)) visit.forbidsCaching = true
  const memory = offered.length > 0 || firstView ? visit.memory() : undefined
  if (!memory) return
  const { time } = visit
  const changed = offered.filter(({ key, text, lifetime }) => {
    const kept = memory.values.get(key)
    return kept?.text !== text || kept.expires < time + lifetime * (1 - RENEWED_AFTER)
  })
  const isFirstView = firstView && memory.firstView === undefined
  if ((changed.length === 0 && !isFirstView) || isCrawler(visit.header('user-agent'))) return
  const values = new Map(memory.values)
  for (const { key, text, lifetime } of changed) {
    // Moved to the end, where the newest are.
    values.delete(key)
    values.set(key, { text, expires: time + lifetime })
  }
  const { value, maxAge } = writeMemory({ firstView: isFirstView ? time : memory.firstView, values }, time)
  visit.setCookie(MEMORY_COOKIE, value, maxAge)
}

function offeredValue(
  rule: ContextRule,
  visit: Visit,
): { key: string; text: string; lifetime: number; isInUrl: boolean } | undefined {
  for (const source of rule.sources) {
    const text = String(source.read(visit, rule.type === 'list') ?? '')
    if (!text) continue
    if (!rule.memory || byteLength(text) > LIMITS.requestValueBytes.max || applyRule(rule, text) === undefined) break
    const isInUrl = source.vary.length === 0 && !source.private
    return { key: rule.memory.key, text, lifetime: (rule.remember ?? 0) * SECOND, isInUrl }
  }
  return undefined
}
