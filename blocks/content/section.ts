import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const section = defineBlock({
  type: 'section',
  category: 'content',
  description: 'A part of a page, under a second-level heading if it has a title.',
  input: field.titled(
    'Section',
    v.strictObject({
      title: field.titled('Title', v.optional(field.text())),
      anchor: field.titled('Name for links', v.optional(field.translated(field.text(), false)), {
        help: 'With prices here, a link to #prices jumps to this section.',
        more: true,
      }),
      children: field.titled('Blocks inside', field.blocks()),
    }),
  ),
  html: ({ title, anchor, children }) =>
    html`<section class="eb-section" id="${anchor}">${title !== undefined && html`<h2>${title}</h2>`}${children}</section>`,
})
