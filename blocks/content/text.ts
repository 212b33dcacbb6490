import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const text = defineBlock({
  type: 'text',
  category: 'content',
  description: 'A paragraph of plain text.',
  input: v.strictObject({
    content: field.text(),
    tone: v.optional(v.picklist(['muted', 'lead', 'note'])),
  }),
  html: ({ content, tone }) => html`<p class="${tone && `eb-${tone}`}">${content}</p>`,
})
