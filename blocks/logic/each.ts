import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'

const DEFAULT_NAME = 'item'

export const each = defineBlock({
  type: 'each',
  category: 'logic',
  description: 'Repeats the blocks inside it for every item of a list.',
  input: field.titled(
    'Repeat',
    v.strictObject({
      items: field.titled(
        'Repeat for each of',
        v.nullish(v.array(field.titled('Item', v.unknown())), () => []),
      ),
      as: field.titled(
        'Name of an item',
        v.optional(field.fixed(v.pipe(v.string(), v.regex(/^[^\s.{}|]+$/, 'Expected a name'))), DEFAULT_NAME),
        { help: 'What the blocks inside call it.', more: true },
      ),
      children: field.titled('Blocks to repeat', field.branch(), {
        help: 'They can also use `loop`, which holds index (from 1), first, last and length.',
      }),
      empty: field.titled('If the list is empty', v.optional(field.branch())),
    }),
  ),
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
