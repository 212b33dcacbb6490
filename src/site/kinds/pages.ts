import * as v from 'valibot'
import { allBlocks } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import { field } from '../../core/blocks/field.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { nameFault } from '../../core/text/name-fault.ts'
import { BindingSchema } from '../../data/query/binding.ts'
import { ContextRuleSchema } from '../../render/context/context-rule.ts'
import type { Page } from '../../render/page/page.ts'
import { PageSchema } from '../../render/page/parse-page.ts'
import { flowsOf } from '../../render/page/references.ts'
import { blockModelWarnings } from '../checks/models.ts'
import { checkPageAndSize } from '../checks/page-size.ts'
import { isRedirected } from '../checks/redirected.ts'
import { bindingWarnings, directUses, isInPartial, missingFlowFaults } from '../checks/references.ts'
import type { CheckResult, KindDefinition, SiteView } from '../definition.ts'
import { counterWarnings, declaredIn } from '../experiments/declared.ts'

export const pages = {
  singular: 'page',
  about: 'A page is a tree of blocks with a route.',
  // `PageSchema` leaves these sections open, because the parser takes them an entry at a time to report every fault.
  schema: v.object({
    ...PageSchema.entries,
    vars: field.titled('Values', v.optional(v.record(v.string(), v.unknown())), {
      help: 'Name a value once, and use it anywhere on the page.',
    }),
    context: field.titled('About the visitor', v.optional(v.record(v.string(), ContextRuleSchema)), {
      help: 'Variables from the address, a cookie or a header.',
      more: true,
    }),
    data: field.titled(
      'Data',
      v.optional(
        v.record(
          v.string(),
          v.object({ ...BindingSchema.entries, where: field.titled('Only rows where', v.optional(field.condition())) }),
        ),
      ),
      { help: 'Rows of a dataset, under a name that blocks can use.' },
    ),
    blocks: field.titled('Blocks', field.blocks()),
  }),
  content: 'json',
  folder: 'pages',
  // Kept by route, not by name, so that a request needs one read.
  storage: { type: 'custom', prefixes: ['page'] },
  inRevisionsKey: false,
  dependents: 'none',
  hasDrafts: true,
  nameFault,
  check,
} as const satisfies KindDefinition

async function check(name: string, document: unknown, site: SiteView): Promise<CheckResult> {
  const { plan, faults, warnings } = await checkPageAndSize(document, {
    name,
    partials: site.partials,
    settings: site.settings,
    extra: site.extra,
  })
  if (!plan) return { faults, warnings }
  const { page } = plan
  // A page whose route has a fault is parsed with the default route, which it does not claim.
  const route = faults.some(({ path }) => path[0] === 'route') ? undefined : page.route
  const owner = route === undefined ? undefined : site.routeOwner(route)
  const isTaken = owner !== undefined && owner.name !== name
  const { declared, faults: undeclarable } = declaredIn(page, document, false)
  return {
    plan,
    route,
    declared,
    faults: [...faults, ...undeclarable],
    conflicts: isTaken ? [{ path: ['route'], message: `${owner.label} already has the route ${owner.route}` }] : [],
    warnings: [
      ...warnings,
      ...(route && site.has({ kind: 'files', name: route.slice(1) })
        ? [{ path: ['route'], message: `The page hides the file at ${route}` }]
        : []),
      ...(route && isRedirected(route, site.settings)
        ? [{ path: ['route'], message: `A redirect has the path ${route}, and hides this page` }]
        : []),
      ...counterWarnings(declared, site),
      ...strayOutlets(page),
      ...blockModelWarnings(page),
      ...flowsOf(page).flatMap(({ name, path }) => missingFlowFaults(name, path, site)),
      ...bindingWarnings(page, document, site),
    ],
    uses: directUses(page),
  }
}

function strayOutlets({ content }: Page): Fault[] {
  return [...allBlocks(content)]
    .filter((block) => factsOf(block).isOutlet && !isInPartial(block.parts.path))
    .map(({ parts }) => ({ path: parts.path, message: 'An outlet belongs in a partial. Nothing fills one in a page' }))
}
