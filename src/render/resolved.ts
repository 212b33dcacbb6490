import { type Built, builtFrom } from '../core/blocks/built.ts'
import { mapDeep, mapValues, type Properties } from '../core/values/values.ts'

/** A resolved block, as the JSON format gives it. */
export interface ResolvedBlock {
  type: string
  id?: string
  /** In an event stream, the number by which later events name this block. */
  slot?: number
  properties: Properties
}

export interface ResolvedPage {
  title: string
  description: string
  lang: string
  blocks: ResolvedBlock[]
}

export function toResolved({ block, result, slot }: Built): ResolvedBlock {
  const properties = mapValues(result, (field) => mapDeep(field, resolveNested))
  return { type: block.type, id: block.parts.id, slot, properties }
}

function resolveNested(value: unknown): unknown {
  if (value instanceof Set) return mapDeep([...value], resolveNested)
  if (value instanceof Map) return mapDeep(Object.fromEntries(value), resolveNested)
  const built = builtFrom(value)
  return built && toResolved(built)
}
