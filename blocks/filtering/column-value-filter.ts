import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { asNumber, compare, contains, equal, parameter, sameColumns, trim, withCells } from '../rows.ts'

type Operation = (cell: unknown, values: unknown[]) => boolean

const ordered =
  (holds: (order: number) => boolean): Operation =>
  (cell, values) =>
    values.some((value) => holds(compare(cell, value)))
const OPERATIONS = {
  eq: (cell, values) => values.some((value) => equal(cell, value)),
  ne: (cell, values) => !values.some((value) => equal(cell, value)),
  lt: ordered((order) => order < 0),
  le: ordered((order) => order <= 0),
  gt: ordered((order) => order > 0),
  ge: ordered((order) => order >= 0),
  contains: (cell, values) => values.some((value) => contains(cell, value)),
  in: (cell, values) =>
    [cell, ...(Array.isArray(cell) ? cell : [])].some((item) => contains([...values, ...values.flat()], item)),
} satisfies Record<string, Operation>

const NUMBER_SYNTAX = { float: /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i, int: /^[+-]?\d+$/ }

export const columnValueFilter = defineRowBlock({
  type: 'ColumnValueFilterBlock',
  category: 'filtering',
  description: 'Keeps the rows whose cell passes a comparison.',
  config: v.object({
    input_cols: parameter.columns(1),
    filter_value: v.unknown(),
    operation: v.picklist(['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'contains', 'in']),
    convert_dtype: v.nullish(v.picklist(['float', 'int']), null),
  }),
  rowwise: true,
  trace: sameColumns,
  generate(rows, { filter_value, operation, convert_dtype }, { inputs: [input = ''], warn }) {
    const values = Array.isArray(filter_value) ? filter_value : [filter_value]
    const converted = convert_dtype
      ? rows.map((row) => withCells(row, [input], [convert(row[input], convert_dtype)]))
      : rows
    const present = converted.filter((row) => (row[input] ?? null) !== null)
    warn(`Rows dropped because "${input}" is ${convert_dtype ? 'not a number' : 'null'}`, rows.length - present.length)
    return present.filter((row) => OPERATIONS[operation](row[input], values))
  },
})

function convert(cell: unknown, type: 'float' | 'int'): number | null {
  const number = typeof cell === 'string' && NUMBER_SYNTAX[type].test(trim(cell)) ? Number(trim(cell)) : asNumber(cell)
  if (typeof number !== 'number' || !Number.isFinite(number)) return null
  return type === 'int' ? Math.trunc(number) || 0 : number
}
