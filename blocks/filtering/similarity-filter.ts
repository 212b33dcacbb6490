import { defineRowBlock, type Row } from 'edgeblocks'
import * as v from 'valibot'
import { canonical, compareAny, parameter, sameColumns, textForm } from '../rows.ts'
import { KeptText } from './kept-text.ts'

export const similarityFilter = defineRowBlock({
  type: 'SimilarityFilterBlock',
  category: 'filtering',
  description: 'Drops rows whose text is nearly that of a row already kept.',
  config: v.object({
    input_cols: parameter.columns(1),
    threshold: v.nullish(v.pipe(v.number(), v.minValue(0), v.maxValue(1)), 0.85),
    group_by: v.nullish(v.string(), null),
  }),
  trace: sameColumns,
  generate(rows, { threshold, group_by }, { columns, inputs: [input = ''], warn }) {
    const isGrouped = group_by !== null && columns.includes(group_by)
    if (group_by !== null && !isGrouped) warn(`There is no column "${group_by}" to group by, so all rows are one group`)
    const keyOf = (row: Row | undefined): unknown => (isGrouped ? row?.[group_by] : null)
    const groups = [...Map.groupBy(rows, (row) => canonical(keyOf(row))).values()]
    return groups
      .sort(([a], [b]) => compareAny(keyOf(a), keyOf(b)))
      .flatMap((group) => {
        const kept: KeptText[] = []
        return group.filter((row) => {
          const text = new KeptText([...textForm(row[input])])
          return !kept.some((earlier) => earlier.resembles(text, threshold)) && kept.push(text) > 0
        })
      })
  },
})
