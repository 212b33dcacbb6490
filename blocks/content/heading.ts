import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const heading = defineBlock({
  type: 'heading',
  category: 'content',
  description: 'A heading, from level 1 to 6.',
  input: field.titled(
    'Heading',
    v.strictObject({
      content: field.titled('Content', field.text()),
      level: field.titled('Level', v.optional(v.picklist([1, 2, 3, 4, 5, 6]), 1), {
        choices: { '1': '1: the page’s title', '2': '2: a section', '3': '3: a part of a section' },
      }),
    }),
  ),
  html: ({ content, level }) => html`<h${level}>${content}</h${level}>`,
})
