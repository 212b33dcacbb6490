import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const card = defineBlock({
  type: 'card',
  category: 'content',
  description: 'A box with a title, text and further blocks. The whole card can be a link.',
  input: field.titled(
    'Card',
    v.strictObject({
      title: field.titled('Title', field.text()),
      content: field.titled('Content', v.optional(field.text())),
      href: field.titled('Link to', v.optional(field.url({ printed: true })), { help: 'Makes the whole card a link.' }),
      media: field.titled('Picture', v.optional(field.blocks()), { help: 'Blocks above the title, such as an image.' }),
      children: field.titled('Blocks inside', v.optional(field.blocks())),
    }),
  ),
  html: ({ title, content, href, media, children }) =>
    html`<article class="eb-card">${media}<h3>${href ? html`<a href="${href}">${title}</a>` : title}</h3>${
      content !== undefined && html`<p>${content}</p>`
    }${children}</article>`,
})
