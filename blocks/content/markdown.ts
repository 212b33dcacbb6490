import { defineBlock, field, renderMarkdown } from 'edgeblocks'
import * as v from 'valibot'

export const markdown = defineBlock({
  type: 'markdown',
  category: 'content',
  description: 'CommonMark with tables. Raw HTML and the values of placeholders show as text.',
  input: v.strictObject({ content: field.markdown() }),
  html: ({ content }) => renderMarkdown(content),
})
