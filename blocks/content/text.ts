import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const text = defineBlock({
  type: 'text',
  category: 'content',
  description: 'A paragraph of plain text.',
  input: field.titled(
    'Text',
    v.strictObject({
      content: field.titled('Content', field.text()),
      tone: field.titled('Style', v.optional(v.picklist(['muted', 'lead', 'note'])), {
        choices: { '': 'Normal', muted: 'Quiet', lead: 'Large, as an introduction', note: 'A note' },
      }),
    }),
  ),
  html: ({ content, tone }) => html`<p class="${tone && `eb-${tone}`}">${content}</p>`,
})
