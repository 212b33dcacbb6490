import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const hero = defineBlock({
  type: 'hero',
  category: 'content',
  description: 'The opening of a page: its main heading, a lead, further blocks, and media beside them.',
  input: field.titled(
    'Hero',
    v.strictObject({
      title: field.titled('Title', field.text()),
      content: field.titled('Content', v.optional(field.text()), { help: 'The lead, under the title.' }),
      children: field.titled('Blocks inside', v.optional(field.blocks()), { help: 'Under the lead, such as buttons.' }),
      media: field.titled('Picture', v.optional(field.blocks()), { help: 'Blocks beside the text, such as an image.' }),
    }),
  ),
  html: ({ title, content, children, media }) =>
    html`<header class="eb-hero"><div><h1>${title}</h1>${
      content !== undefined && html`<p class="eb-lead">${content}</p>`
    }${children}</div>${media && html`<div>${media}</div>`}</header>`,
})
