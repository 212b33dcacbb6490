import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const grid = defineBlock({
  type: 'grid',
  category: 'content',
  description: 'Blocks side by side, in fewer columns on a narrow screen.',
  input: field.titled(
    'Grid',
    v.strictObject({
      columns: field.titled('Columns', v.optional(v.picklist([1, 2, 3, 4]), 3), { help: 'On a wide screen.' }),
      children: field.titled('Blocks inside', field.blocks()),
    }),
  ),
  html: ({ columns, children }) => html`<div class="eb-grid eb-cols-${columns}">${children}</div>`,
})
