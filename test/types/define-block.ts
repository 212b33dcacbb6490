import { defineBlock, html } from 'edgeblocks'
import * as v from 'valibot'

const input = v.object({ n: v.number() })
const output = v.object({ n: v.number(), size: v.picklist(['small', 'large']) })

defineBlock({ type: 'a', input, prepare: async ({ n }) => ({ m: n + 1 }), html: ({ m }) => html`${m.toFixed()}` })
defineBlock({ type: 'b', input, output, prepare: ({ n }) => ({ n, size: n < 5 ? 'small' : 'large' }) })
// @ts-expect-error prepare gives text where the output has a number
defineBlock({ type: 'c', input, output, prepare: () => ({ n: '1', size: 'small' }) })
// @ts-expect-error the result has no such field
defineBlock({ type: 'd', input, html: ({ k }) => html`${k}` })
// @ts-expect-error a number has no trim
defineBlock({ type: 'e', input, html: ({ n }) => html`${n.trim()}` })
