import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'

const DEFAULT_NAME = 'item'

export const each = defineBlock({
  type: 'each',
  category: 'logic',
  description: 'Repeats its children for every item. "loop" holds index (from 1), first, last and length.',
  input: v.strictObject({
    items: v.nullish(v.array(v.unknown()), () => []),
    as: v.optional(field.fixed(v.pipe(v.string(), v.regex(/^[^\s.{}|]+$/, 'Expected a name'))), DEFAULT_NAME),
    children: field.branch(),
    empty: v.optional(field.branch()),
  }),
  reads: [],
  binds: ({ as }, property) => (property === 'children' ? [typeof as === 'string' ? as : DEFAULT_NAME, 'loop'] : []),
  expand({ items, as, children, empty }) {
    const { length } = items
    if (length === 0) return { children: empty ? [empty] : [] }
    return {
      children: items.map((item, index) =>
        children.with({
          loop: { index: index + 1, first: index === 0, last: index === length - 1, length },
          [as]: item,
        }),
      ),
    }
  },
})
