import { defineRowBlock, ValueError } from 'edgeblocks'
import * as v from 'valibot'
import { appendOutputs, columnsIn, own, parameter, withCells } from '../rows.ts'

export const indexBasedMapper = defineRowBlock({
  type: 'IndexBasedMapperBlock',
  category: 'transform',
  description: 'Takes each output from the column that a choice cell names through choice_map.',
  config: v.pipe(
    v.object({
      output_cols: parameter.columns(1),
      choice_map: v.pipe(v.record(v.string(), v.string()), v.minEntries(1)),
      choice_cols: v.pipe(v.array(v.string()), v.nonEmpty()),
    }),
    v.check(
      ({ choice_cols, output_cols }) => choice_cols.length === columnsIn(output_cols).length,
      'choice_cols and output_cols differ in length',
    ),
  ),
  rowwise: true,
  columns: ({ input_cols, choice_cols, choice_map }) => ({
    inputs: [...new Set([...columnsIn(input_cols), ...choice_cols, ...Object.values(choice_map)])],
  }),
  trace: appendOutputs,
  validate(rows, { input_cols, choice_cols, choice_map }, { inputs, warn }) {
    const unlisted = inputs.filter((column) => !columnsIn(input_cols).includes(column))
    if (unlisted.length > 0) warn(`These columns are read but not listed in input_cols: ${unlisted.join(', ')}`)
    const cells = rows.flatMap((row) => choice_cols.map((column) => row[column]))
    const unknown = new Set(cells.filter((cell) => typeof cell !== 'string' || !Object.hasOwn(choice_map, cell)))
    if (unknown.size > 0)
      throw new ValueError(`choice_map has no entry for: ${JSON.stringify([...unknown].slice(0, 20))}`)
  },
  generate: (rows, { choice_cols, choice_map }, { outputs }) =>
    rows.map((row) =>
      withCells(
        row,
        outputs,
        choice_cols.map((column) => own(row, String(own(choice_map, String(row[column]))))),
      ),
    ),
})
