import { isVariableName } from '../../core/placeholders/parse.ts'
import { cacheControl } from './caching.ts'
import type { Plan } from './plan.ts'

/** What a page reads and how it is cached, for its author. */
export interface PlanSummary {
  route: string
  variables: { name: string; origin: string; sources: string[]; type?: string; oneOf?: unknown[]; default?: unknown }[]
  /** The types of the blocks that have not declared what they read, and so keep the page out of every cache. */
  undeclared: string[]
  cache: { control: string; vary: string }
}

export function describePlan({ page, analysis, caching }: Plan, time = Date.now()): PlanSummary {
  const undeclared = [...analysis.blocks].filter(({ parts }) => !parts.definition.declared)
  // The others are the renderer's own, and follow from these.
  const named = analysis.variables.filter(({ name, origin }) => isVariableName(name) || origin === 'audience')
  const inAudiences = named
    .flatMap(({ audience }) => audience?.reads ?? [])
    .filter((read, index, all) => [...named, ...all.slice(0, index)].every(({ name }) => name !== read.name))
  return {
    route: page.route,
    variables: [...named, ...inAudiences].map(({ name, origin, sources }) => {
      const rule = page.context.get(name)
      const oneOf = name === 'LANGUAGE' && !rule && page.languages.length > 0 ? page.languages : rule?.oneOf
      const from = sources.map(({ label }) => label)
      return {
        name: name.toLowerCase(),
        origin,
        sources: from,
        type: origin === 'audience' ? 'boolean' : rule?.type,
        oneOf,
        default: rule?.default,
      }
    }),
    undeclared: [...new Set(undeclared.map(({ type }) => type))],
    cache: { control: cacheControl(caching, time), vary: caching.vary },
  }
}
