import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'
import { cell } from './cell.ts'

export const list = defineBlock({
  type: 'list',
  category: 'content',
  description: 'A bulleted or numbered list. An item is text, a number or a block.',
  input: field.titled(
    'List',
    v.strictObject({
      items: field.titled(
        'Items',
        v.optional(field.translated(v.array(field.titled('Item', v.unknown()))), () => []),
      ),
      ordered: field.titled('Numbered', v.optional(v.boolean())),
    }),
  ),
  html({ items, ordered }) {
    const entries = items.map((item) => html`<li>${cell(item)}</li>`)
    return ordered ? html`<ol>${entries}</ol>` : html`<ul>${entries}</ul>`
  },
})
