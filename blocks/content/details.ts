import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const details = defineBlock({
  type: 'details',
  category: 'content',
  description: 'A question that opens to show its answer: text, further blocks, or both.',
  replaceable: true,
  input: field.titled(
    'Question and answer',
    v.strictObject({
      summary: field.titled('Question', field.text()),
      content: field.titled('Answer', v.optional(field.text())),
      children: field.titled('Blocks inside', v.optional(field.blocks())),
      open: field.titled('Open from the start', v.optional(v.boolean())),
    }),
  ),
  html: ({ summary, content, children, open }) =>
    html`<details class="eb-details" open="${open && ''}"><summary>${summary}</summary>${
      content !== undefined && html`<p>${content}</p>`
    }${children}</details>`,
  css: `.eb-details{max-inline-size:48rem;border-block-end:1px solid var(--eb-line)}\
.eb-details summary{display:flex;align-items:center;justify-content:space-between;gap:1rem;padding-block:1rem;\
font-weight:600;cursor:pointer}.eb-details summary::-webkit-details-marker{display:none}\
.eb-details summary:hover{color:var(--eb-accent-text)}\
.eb-details summary::after{content:"";flex:none;inline-size:.55em;block-size:.55em;margin-inline:.3em;\
border:solid var(--eb-accent-text);border-width:0 2px 2px 0;transform:translateY(-25%) rotate(45deg)}\
.eb-details[open]>summary::after{transform:translateY(25%) rotate(225deg)}\
.eb-details>summary+*{margin-block-start:0}`,
})
