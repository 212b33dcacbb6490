import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const quote = defineBlock({
  type: 'quote',
  category: 'content',
  description: 'A quotation, with who said it.',
  replaceable: true,
  input: field.titled(
    'Quote',
    v.strictObject({
      content: field.titled('Content', field.text()),
      author: field.titled('Who said it', v.optional(field.translated(field.text(), false))),
      role: field.titled('About them', v.optional(field.text()), {
        help: 'Shown under the name, such as a job or a town.',
      }),
      image: field.titled('Portrait', v.optional(field.url({ printed: true, media: 'image' }))),
    }),
  ),
  html: ({ content, author, role, image }) =>
    html`<figure class="eb-quote"><blockquote>${content}</blockquote>${
      (author ?? role ?? image) !== undefined &&
      html`<figcaption>${image && html`<img src="${image}" alt="" loading="lazy">`}<span>${
        author !== undefined && html`<b>${author}</b>`
      }${role}</span></figcaption>`
    }</figure>`,
  css: `.eb-quote{max-inline-size:48rem;margin:2rem 0;padding-inline-start:1.4rem;\
border-inline-start:3px solid var(--eb-accent-text)}.eb-grid>.eb-quote{margin:0}\
.eb-quote blockquote{margin:0;font:1.3rem/1.45 var(--eb-heading-font);text-wrap:pretty}\
.eb-quote figcaption{display:flex;align-items:center;gap:.75rem;margin-block-start:.9rem;font-size:.95rem;line-height:1.35}\
.eb-quote b{display:block;color:var(--eb-text);font-weight:600}\
.eb-quote img{inline-size:2.75rem;block-size:2.75rem;border-radius:50%;object-fit:cover}`,
})
