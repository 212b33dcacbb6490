import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'

export const switchBlock = defineBlock({
  type: 'switch',
  category: 'logic',
  description: 'Shows the first case whose condition holds, or else the default.',
  input: v.strictObject({
    cases: v.array(v.strictObject({ when: v.optional(field.condition()), children: field.branch() })),
    default: v.optional(field.branch()),
  }),
  reads: [],
  expand({ cases, default: otherwise }) {
    const index = cases.findIndex(({ when }) => when !== false)
    const chosen = cases[index]?.children ?? otherwise
    return { case: index < 0 ? 'default' : index, children: chosen ? [chosen] : [] }
  },
})
