import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { makeRow, own } from '../rows.ts'
import { ColumnMapping, requireMappable } from './column-mapping.ts'

export const renameColumns = defineRowBlock({
  type: 'RenameColumnsBlock',
  category: 'transform',
  description: 'Renames columns, each in its place.',
  config: v.object({ input_cols: ColumnMapping }),
  rowwise: true,
  columns: ({ input_cols }) => ({ outputs: Object.values<string>(input_cols) }),
  trace: (columns, { input_cols }) => renamed(columns, input_cols),
  generate(rows, { block_name, input_cols }, context) {
    const { columns } = context
    // A swap loses nothing.
    if (rows.length > 0)
      requireMappable(block_name, {
        ...context,
        outputs: context.outputs.filter((name) => !context.inputs.includes(name)),
      })
    const names = renamed(columns, input_cols)
    return rows.map((row) => makeRow(names, (_name, index) => row[columns[index] ?? '']))
  },
})

function renamed(columns: string[], mapping: object): string[] {
  return columns.map((column) => String(own(mapping, column) ?? column))
}
