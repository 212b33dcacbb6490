import { type Block, printedVars } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import type { PartialSource } from '../../core/blocks/tree-parser.ts'
import { type Fault, messageOf, type Path } from '../../core/faults/errors.ts'
import { unknownKeys } from '../../core/faults/validate.ts'
import { templateVars } from '../../core/placeholders/parse.ts'
import { own } from '../../core/values/values.ts'
import { isBare, type PageOptions, parsePage, withBlocks } from '../page/parse-page.ts'
import { compilePlan, type Plan, type PlanOptions } from '../plan/plan.ts'
import { blockWarnings } from './block-warnings.ts'
import { conditionWarnings } from './condition-warnings.ts'
import { localeWarnings } from './locale-warnings.ts'
import { nestedRegionFaults, overlayWarnings } from './overlay-checks.ts'
import { modelCallFaults, promptWarnings } from './prompts.ts'
import { scanWarnings } from './scan-warnings.ts'

export interface Checked {
  /** The plan of whatever is sound; absent if not even that could be made. */
  plan: Plan | undefined
  faults: Fault[]
  warnings: Fault[]
}

const DEFINING_KEYS = ['route', 'context', 'vars', 'data']
const LANGUAGE_KEYS = ['lang', 'languages']

/** Everything that publishing checks: the page's form, and that what reads nothing does build. */
export async function checkPage(document: unknown, options: PageOptions & PlanOptions = {}): Promise<Checked> {
  const { page, faults, warnings } = parsePage(document, options)
  // A key with a fault of its own is parsed as if it were absent, so what follows from its absence is untrue.
  const isUnread = (keys: string[]): boolean =>
    faults.some(({ path }) => path.length === 1 && keys.includes(String(path[0])))
  try {
    const plan = await compilePlan(page, options)
    // Likewise a block is built without those of its children that have faults.
    const failures = plan.faults.filter((failure) => !faults.some(({ path }) => isWithin(failure.path, path)))
    return {
      plan,
      faults: [...faults, ...failures, ...modelCallFaults(page), ...nestedRegionFaults(page)],
      warnings: [
        ...warnings,
        ...(isUnread(DEFINING_KEYS)
          ? []
          : [...queryWarnings(plan), ...unreadQueryWarnings(plan), ...conditionWarnings(plan), ...scanWarnings(page)]),
        ...(isUnread([...DEFINING_KEYS, ...LANGUAGE_KEYS]) ? [] : promptWarnings(page)),
        ...(isUnread([...DEFINING_KEYS, ...LANGUAGE_KEYS]) ? [] : blockWarnings(plan.analysis.blocks, options.csp)),
        ...localeWarnings(page, withBlocks(document)),
        ...overlayWarnings(page, withBlocks(document)),
      ],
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
  const { plan, faults } = await checkPage(isBare(document) ? document : { format, description, blocks }, {
    partials,
    isPartial: true,
  })
  const strays = unknownKeys(source, ['$schema', 'format', 'description', 'blocks'], [])
  // Its variables are for the including page to define, so it gets no warning of undefined ones.
  return { plan, faults: [...strays, ...faults], warnings: [] }
}

/** A `PartialSource` over documents as their authors wrote them. */
export function partialsFrom(find: (name: string) => unknown): PartialSource {
  return (name) => own(withBlocks(find(name)), 'blocks')
}

function isWithin(outer: Path, path: Path): boolean {
  return outer.every((key, index) => key === path[index])
}

function queryWarnings({ analysis, page }: Plan): Fault[] {
  return analysis.variables
    .filter(({ origin, constant }) => origin === 'query' && !constant)
    .map(({ name }) => ({
      path: [...analysis.blocks].find((block) => readsItself(block, name))?.parts.path ?? [
        analysis.bindings.some(([, { vars }]) => vars.has(name))
          ? 'data'
          : [...templateVars(page.title)].includes(name)
            ? 'title'
            : (page.head.find(({ vars }) => vars.includes(name))?.key ?? 'description'),
      ],
      message: `"${name.toLowerCase()}" is not defined by the page, so anyone can set it in the query string. Declare it under "context" or "vars"`,
    }))
}

function unreadQueryWarnings({ analysis }: Plan): Fault[] {
  const read = analysis.variables.flatMap(({ sources }) => sources.map(({ label }) => label.toLowerCase()))
  return [...analysis.blocks].flatMap((block) => {
    const { setsQuery: name } = factsOf(block)
    if (name === undefined || read.includes(`query:${name.toLowerCase()}`)) return []
    return { path: block.parts.path, message: `Its links set "${name}" in the query, which the page does not read` }
  })
}

function readsItself({ parts, vars }: Block, name: string): boolean {
  if (!vars.has(name)) return false
  if (parts.when?.vars.has(name) || parts.definition.declared?.has(name)) return true
  return parts.expressions.some((expression) =>
    expression.kind === 'condition' ? expression.condition.vars.has(name) : printedVars(expression).includes(name),
  )
}
