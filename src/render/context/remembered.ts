import type { ContextRule } from './context-rule.ts'

/** What a view puts into the visitor's memory, whether or not the page reads it. */
export interface Remembered {
  rules: ContextRule[]
  firstView: boolean
}

/** `undefined` if the rules keep nothing. */
export function rememberedIn(all: ContextRule[]): Remembered | undefined {
  const rules = [...new Set(all)].filter(({ memory }) => memory)
  const firstView = all.some(({ sources }) => sources.some(({ needsFirstView }) => needsFirstView))
  return rules.length > 0 || firstView ? { rules, firstView } : undefined
}
