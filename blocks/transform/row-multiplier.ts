import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { parameter, sameColumns } from '../rows.ts'
import { drawPlaces, seeded } from './random.ts'

export const rowMultiplier = defineRowBlock({
  type: 'RowMultiplierBlock',
  category: 'transform',
  description: 'Makes num_samples copies of every row.',
  config: v.object({
    num_samples: parameter.whole(1),
    shuffle: parameter.flag(false),
    random_seed: v.nullish(v.pipe(v.number(), v.integer()), null),
  }),
  rowwise: ({ shuffle }) => !shuffle,
  trace: sameColumns,
  generate(rows, { num_samples, shuffle, random_seed }, { reserveRows, seed }) {
    const total = rows.length * num_samples
    reserveRows(total)
    const order = shuffle ? drawPlaces(total, total, seeded(random_seed ?? seed())) : undefined
    return Array.from({ length: total }, (_, at) => ({ ...rows[Math.floor((order?.[at] ?? at) / num_samples)] }))
  },
})
