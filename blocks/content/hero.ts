import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const hero = defineBlock({
  type: 'hero',
  category: 'content',
  description: 'The opening of a page: its main heading, a lead, further blocks, and media beside them.',
  input: v.strictObject({
    title: field.text(),
    content: v.optional(field.text()),
    children: v.optional(field.blocks()),
    media: v.optional(field.blocks()),
  }),
  html: ({ title, content, children, media }) =>
    html`<header class="eb-hero"><div><h1>${title}</h1>${
      content !== undefined && html`<p class="eb-lead">${content}</p>`
    }${children}</div>${media && html`<div>${media}</div>`}</header>`,
})
