import { isRecord, mapValues, own, textAt } from '../../core/values/values.ts'

const LONGEST_STEM = 40

/** Counts are kept by key, so no two tests may get the same one by chance. */
export function newTestKey(stem: string): string {
  return `${stem}-${crypto.randomUUID().slice(0, 6)}`
}

/** A copy of one block or several, in which each experiment has a new key, and so counts of its own. */
export function withNewTestKeys(blocks: unknown): unknown {
  const keys = new Map<string, string>()
  const rekey = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(rekey)
    if (!isRecord(value)) return value
    const copy = mapValues(value, rekey)
    const key = own(value, 'type') === 'experiment' ? textAt(value, 'properties', 'key') : undefined
    if (key === undefined || !isRecord(copy.properties)) return copy
    // Tests that share a key show a visitor the same variant, and must go on doing so.
    if (!keys.has(key)) keys.set(key, newTestKey(key.slice(0, LONGEST_STEM)))
    return { ...copy, properties: { ...copy.properties, key: keys.get(key) } }
  }
  return rekey(blocks)
}
