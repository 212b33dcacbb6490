import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { appendOutputs, withCells } from '../rows.ts'
import { ColumnMapping, requireMappable } from './column-mapping.ts'

export const duplicateColumns = defineRowBlock({
  type: 'DuplicateColumnsBlock',
  category: 'transform',
  description: 'Copies columns under new names.',
  config: v.object({ input_cols: ColumnMapping }),
  rowwise: true,
  columns: ({ input_cols }) => ({ outputs: Object.values<string>(input_cols) }),
  trace: appendOutputs,
  generate(rows, { block_name }, context) {
    if (rows.length > 0) requireMappable(block_name, context)
    return rows.map((row) =>
      withCells(
        row,
        context.outputs,
        context.inputs.map((column) => row[column]),
      ),
    )
  },
})
