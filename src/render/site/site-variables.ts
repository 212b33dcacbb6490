import type { Condition } from '../../core/conditions/condition.ts'
import { AUDIENCE, compileCondition } from '../../core/conditions/condition.ts'
import type { Fault } from '../../core/faults/errors.ts'
import type { Properties } from '../../core/values/values.ts'
import { deepFreeze } from '../../core/values/values.ts'
import type { ContextRule } from '../context/context-rule.ts'
import { parseContextRule } from '../context/context-rule.ts'
import { builtInSource } from '../context/sources.ts'
import { parseNamed } from '../page/sections.ts'

/** What the settings define for every page, by upper-case name. */
export interface SiteVariables {
  vars: Map<string, unknown>
  context: Map<string, ContextRule>
  audiences: Map<string, Condition>
}

type Sections = Partial<Record<keyof SiteVariables, Properties>>

/** Parses the sections of the settings that define names. What is wrong with them is added to `faults`. */
export function parseSiteVariables(sections: Sections, faults: Fault[] = []): SiteVariables {
  const vars = parseNamed(sections.vars, 'vars', faults, deepFreeze)
  const context = parseNamed(sections.context, 'context', faults, (rule, path) =>
    parseContextRule(deepFreeze(rule), undefined, path, faults),
  )
  const audiences = parseNamed(sections.audiences, 'audiences', faults, (source, path) => {
    const condition = compileCondition(source, path, faults)
    const unknown = [...condition.vars].filter((name) => !context.has(name) && !vars.has(name) && !builtInSource(name))
    for (const name of unknown) {
      const message = name.startsWith(AUDIENCE)
        ? 'An audience cannot name another audience'
        : `"${name.toLowerCase()}" is neither built in nor in the site's "context"`
      faults.push({ path, message })
    }
    // An unknown name would be read from the query, so such an audience has no members.
    return unknown.length > 0 ? { ...condition, vars: new Set<string>(), test: () => false } : condition
  })
  return { vars, context, audiences }
}
