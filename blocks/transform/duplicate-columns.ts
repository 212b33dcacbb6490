import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { appendOutputs, withCells } from '../rows.ts'
import { ColumnMapping } from './column-mapping.ts'

export const duplicateColumns = defineRowBlock({
  type: 'DuplicateColumnsBlock',
  category: 'transform',
  description: 'Copies columns under new names.',
  config: v.object({ input_cols: ColumnMapping }),
  rowwise: true,
  columns: ({ input_cols }) => ({ outputs: Object.values<string>(input_cols) }),
  trace: appendOutputs,
  generate: (rows, _config, { inputs, outputs }) =>
    rows.map((row) =>
      withCells(
        row,
        outputs,
        inputs.map((column) => row[column]),
      ),
    ),
})
