import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const heading = defineBlock({
  type: 'heading',
  category: 'content',
  description: 'A heading, from level 1 to 6.',
  input: v.strictObject({
    content: field.text(),
    level: v.optional(v.picklist([1, 2, 3, 4, 5, 6]), 1),
  }),
  html: ({ content, level }) => html`<h${level}>${content}</h${level}>`,
})
