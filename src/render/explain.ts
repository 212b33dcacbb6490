import { type Block, blocksIn } from '../core/blocks/block.ts'
import type { Built } from '../core/blocks/built.ts'
import { factsOf } from '../core/blocks/facts.ts'
import type { Scope } from '../core/blocks/scope.ts'
import { formatPath } from '../core/faults/errors.ts'
import { toJson } from '../core/values/to-text.ts'
import type { Properties } from '../core/values/values.ts'
import { markBlock } from './mark-block.ts'
import { experimentsIn } from './page/references.ts'
import type { PageRender } from './page-render.ts'
import { describePlan, type PlanSummary } from './plan/summary.ts'
import type { ResolvedPage } from './resolved.ts'

/** Why one block was or was not shown. */
export interface Verdict {
  path: string
  type: string
  id: string | undefined
  shown: boolean
  /** Whether the blocks around it let it be built at all. */
  reached: boolean
  /** Set if it was left out, or fell back, because it failed. */
  failed: boolean
  /** For a person to read. */
  reason: string
  /** The part of `reason` that can differ between visitors. Null for a block that is simply always shown. */
  decision: string | null
  /** What `reason` is made of, for other wordings: the condition, the values that it read, and what the block chose. */
  when?: unknown
  values?: Properties
  chosen?: Properties
}

export interface Explanation extends PlanSummary {
  variables: (PlanSummary['variables'][number] & { value: unknown })[]
  experiments: { key: string; variants: string[] }[]
  blocks: Verdict[]
}

export interface Explained extends ResolvedPage {
  /** The document, in which the outermost elements of each block have its path as `data-block`. */
  html: string
  explain: Explanation
}

type Reasons = Pick<Verdict, 'reason' | 'decision' | 'when' | 'values' | 'chosen'>

const LONGEST_VALUE = 200

/** Renders a plan that was compiled with `traced`, and records what became of each block. */
export async function explain(render: PageRender, time: number): Promise<Explained> {
  const { plan } = render
  const reached = new Map<Block, { built: Built | undefined; reasons: Reasons }>()
  render.onBlock = (block, scope, built) => {
    if (built) built.html = markBlock(built.html, formatPath(block.parts.path))
    // In a loop, a block counts as shown if it was for any item.
    if (!reached.get(block)?.built) reached.set(block, { built, reasons: reasonsFor(block, scope, built) })
  }
  const body = await render.html()

  const verdicts = new Map<Block, Verdict>()
  const addVerdict = (block: Block, whyUnreached: string): void => {
    if (verdicts.has(block)) return
    const failure = render.failures.get(block)
    const outcome = reached.get(block)
    const shown = outcome?.built !== undefined
    const { path, id, expressions } = block.parts
    const obstacle = failure ? `Failed: ${failure}` : whyUnreached
    verdicts.set(block, {
      path: formatPath(path),
      type: block.type,
      id,
      shown,
      reached: Boolean(outcome ?? failure),
      failed: failure !== undefined,
      ...(outcome && !failure ? outcome.reasons : { reason: obstacle, decision: obstacle }),
    })
    const whyChildUnreached = shown ? `Not chosen by the ${block.type}` : `Inside a ${block.type} that is not shown`
    for (const child of expressions.flatMap(blocksIn)) addVerdict(child, whyChildUnreached)
  }
  for (const block of plan.page.blocks) addVerdict(block, '')

  const summary = describePlan(plan, time)
  const variables = summary.variables.map((variable) => ({
    ...variable,
    value: shorten(render.scope.get(variable.name.toUpperCase())),
  }))
  return {
    ...render.resolved(plan.page.content.flatMap((block) => reached.get(block)?.built ?? [])),
    html: body,
    explain: {
      ...summary,
      variables,
      experiments: experimentsIn(plan.analysis.blocks),
      blocks: [...verdicts.values()],
    },
  }
}

/** Describes the block's condition, and what the block itself chose, such as an experiment's variant. */
function reasonsFor(block: Block, scope: Scope, built: Built | undefined): Reasons {
  const { when, definition } = block.parts
  const made = Object.entries(definition.expand ? (built?.result ?? {}) : {}).filter(
    ([key, value]) => key !== 'children' && value !== undefined,
  )
  const choices = made.map(([key, value]) => `${key}: ${toJson(value)}`)
  const chosen = made.length > 0 && !factsOf(block).expandsAll ? Object.fromEntries(made) : undefined
  if (!when)
    return { reason: ['No condition', ...choices].join('; '), decision: chosen ? choices.join('; ') : null, chosen }
  const read = [...when.vars].map((name) => [name.toLowerCase(), shorten(scope.get(name))] as const)
  const facts = read.map(([name, value]) => `${name} is ${toJson(value)}`)
  const condition = `${toJson(when.source)} ${built ? 'holds' : 'does not hold'}: ${facts.join(', ')}`
  const reason = [condition, ...choices].join('; ')
  return { reason, decision: reason, when: when.source, values: Object.fromEntries(read), chosen }
}

function shorten(value: unknown): unknown {
  if (Array.isArray(value) && value.length > 20) return `a list of ${value.length}`
  const text = typeof value === 'string' ? value : toJson(value)
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : (value ?? null)
}
