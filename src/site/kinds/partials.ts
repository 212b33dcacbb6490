import * as v from 'valibot'
import { nameFault } from '../../core/text/name-fault.ts'
import { checkPartial } from '../../render/check/check-page.ts'
import { PAGE_FORMAT, withBlocks } from '../../render/page/parse-page.ts'
import { blockModelWarnings } from '../checks/models.ts'
import { directUses } from '../checks/references.ts'
import type { KindDefinition } from '../definition.ts'
import { counterWarnings, declaredIn } from '../experiments/declared.ts'
import { pages } from './pages.ts'

export const partials = {
  singular: 'partial',
  about: 'A partial is a tree of blocks that many pages share, such as a header.',
  schema: v.pick(pages.schema, ['format', 'description', 'blocks']),
  content: 'json',
  folder: 'partials',
  storage: {
    type: 'kv',
    prefix: 'partial',
    value: (document, revision) => ({ format: PAGE_FORMAT, revision, blocks: withBlocks(document).blocks }),
  },
  inRevisionsKey: true,
  dependents: 'includers',
  hasDrafts: true,
  nameFault,
  async check(name, document, site) {
    const { plan, faults, warnings } = await checkPartial(name, document, site.partials)
    if (!plan) return { faults, warnings }
    const { declared, faults: undeclarable } = declaredIn(plan.page, document, true)
    return {
      plan,
      declared,
      faults: [...faults, ...undeclarable],
      warnings: [...warnings, ...blockModelWarnings(plan.page), ...counterWarnings(declared, site)],
      uses: directUses(plan.page),
    }
  },
} as const satisfies KindDefinition
