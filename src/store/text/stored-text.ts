import * as v from 'valibot'
import { SECOND } from '../../core/time.ts'
import type { TextPolicy } from '../../providers/text-service.ts'

export const TEXT_FORMAT = 1

/** A complete answer, as KV and a generator keep it. Its age is judged by whoever reads it. */
export const StoredTextSchema = v.object({ format: v.literal(TEXT_FORMAT), text: v.string(), madeAt: v.number() })

export type StoredText = v.InferOutput<typeof StoredTextSchema>

export function freshness({ madeAt }: StoredText, { cache }: TextPolicy, now: number): 'fresh' | 'stale' | 'expired' {
  const age = (now - madeAt) / SECOND
  if (!cache || age >= cache.ttl + cache.stale) return 'expired'
  return age < cache.ttl ? 'fresh' : 'stale'
}
