import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'

export const switchBlock = defineBlock({
  type: 'switch',
  category: 'logic',
  description: 'Shows the blocks of the first case that applies.',
  input: field.titled(
    'Switch',
    v.strictObject({
      cases: field.titled(
        'Cases',
        v.array(
          field.titled(
            'Case',
            v.strictObject({
              when: field.titled('Applies when', v.optional(field.condition())),
              children: field.titled('Blocks inside', field.branch()),
            }),
          ),
        ),
      ),
      default: field.titled('Otherwise', v.optional(field.branch()), { help: 'Shown if no case applies.' }),
    }),
  ),
  reads: [],
  expand({ cases, default: otherwise }) {
    const index = cases.findIndex(({ when }) => when !== false)
    const chosen = cases[index]?.children ?? otherwise
    return { case: index < 0 ? 'default' : index, children: chosen ? [chosen] : [] }
  },
})
