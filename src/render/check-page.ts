import { type Block, printedVars } from '../core/blocks/block.ts'
import type { PartialSource } from '../core/blocks/tree-parser.ts'
import { type Fault, messageOf } from '../core/errors.ts'
import { unknownKeys } from '../core/schema.ts'
import { own } from '../core/values.ts'
import { conditionWarnings } from './condition-warnings.ts'
import { isBare, type PageOptions, parsePage, withBlocks } from './page/page.ts'
import { compilePlan, type Plan, type PlanOptions } from './plan/plan.ts'
import { modelCallFaults, promptWarnings } from './prompts.ts'

export interface Checked {
  /** The plan of whatever is sound; absent if not even that could be made. */
  plan: Plan | undefined
  faults: Fault[]
  warnings: Fault[]
}

/** Everything that publishing checks: the page's form, and that what reads nothing does build. */
export async function checkPage(document: unknown, options: PageOptions & PlanOptions = {}): Promise<Checked> {
  const { page, faults, warnings } = parsePage(document, options)
  try {
    const plan = await compilePlan(page, options)
    return {
      plan,
      faults: [...faults, ...plan.faults, ...modelCallFaults(page)],
      warnings: [...warnings, ...queryWarnings(plan), ...conditionWarnings(plan), ...promptWarnings(page)],
    }
  } catch (error) {
    return { plan: undefined, faults: [...faults, { path: [], message: messageOf(error) }], warnings }
  }
}

/** Checks a partial as a page with nothing but blocks, in which its own name means the new version. */
export async function checkPartial(name: string, document: unknown, others: PartialSource): Promise<Checked> {
  const source = withBlocks(document)
  const { format, description, blocks } = source
  const partials: PartialSource = (wanted) => (wanted === name ? blocks : others(wanted))
  const { plan, faults } = await checkPage(isBare(document) ? document : { format, description, blocks }, { partials })
  const strays = unknownKeys(source, ['$schema', 'format', 'description', 'blocks'], [])
  // Its variables are for the including page to define, so what falls through to the query is no news.
  return { plan, faults: [...strays, ...faults], warnings: [] }
}

/** A `PartialSource` over documents as their authors wrote them. */
export function partialsFrom(find: (name: string) => unknown): PartialSource {
  return (name) => own(withBlocks(find(name)), 'blocks')
}

function queryWarnings({ analysis }: Plan): Fault[] {
  return analysis.variables
    .filter(({ origin, constant }) => origin === 'query' && !constant)
    .map(({ name }) => ({
      path: [...analysis.blocks].find((block) => readsItself(block, name))?.parts.path ?? [
        analysis.bindings.some(([, { where }]) => where.vars.has(name)) ? 'data' : 'title',
      ],
      message: `"${name.toLowerCase()}" is not defined by the page, so anyone can set it in the query string. Declare it under "context" or "vars"`,
    }))
}

function readsItself({ parts, vars }: Block, name: string): boolean {
  if (!vars.has(name)) return false
  if (parts.when?.vars.has(name) || parts.definition.declared?.has(name)) return true
  return parts.variables.some((variable) =>
    variable.kind === 'condition' ? variable.condition.vars.has(name) : printedVars(variable).includes(name),
  )
}
