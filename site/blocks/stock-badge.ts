import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

const LOW_STOCK = 5

export const stockBadge = defineBlock({
  type: 'stock_badge',
  category: 'shop',
  description: 'Tells how many items are left.',
  input: v.object({
    left: field.titled('Items in stock', v.pipe(v.number(), v.integer(), v.minValue(0))),
    // As text fields, so that they are translated.
    out: field.titled('When none are left', v.optional(field.text(), 'Sold out')),
    low: field.titled('When few are left', v.optional(field.text(), 'Only # left'), {
      help: '# stands for their number.',
    }),
    ok: field.titled('When there are plenty', v.optional(field.text(), 'In stock')),
  }),
  output: v.object({ left: v.number(), level: v.picklist(['out', 'low', 'ok']), label: v.string() }),
  reads: [],
  prepare({ left, ...labels }) {
    const level = left === 0 ? 'out' : left < LOW_STOCK ? 'low' : 'ok'
    return { left, level, label: labels[level].replace('#', String(left)) } as const
  },
  html: ({ level, label }) => html`<p class="stock ${level}">${label}</p>`,
  css: `.stock{font-size:.9rem;font-weight:600;color:var(--eb-accent-text)}
.stock::before{content:"";display:inline-block;width:.55em;height:.55em;margin-inline-end:.5em;border-radius:50%;background:currentColor}
.stock.low{color:light-dark(#9a4a08,#f2b675)}.stock.out{color:var(--eb-muted)}`,
})
