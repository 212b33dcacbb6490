import { defineRowBlock, ValueError } from 'edgeblocks'
import * as v from 'valibot'
import { asNumber, canonical, columnsIn, compare, compareAny, parameter, sameColumns, withCells } from '../rows.ts'

const REDUCTIONS = {
  mode(cells: unknown[]): unknown {
    const groups = [...Map.groupBy(cells, canonical).values()]
    return groups.reduce((best, next) =>
      (next.length - best.length || compareAny(best[0], next[0])) > 0 ? next : best,
    )[0]
  },
  min: (cells: unknown[]): unknown => cells.reduce((least, cell) => (compare(cell, least) < 0 ? cell : least)),
  max: (cells: unknown[]): unknown => cells.reduce((most, cell) => (compare(cell, most) > 0 ? cell : most)),
  mean,
  median(cells: unknown[]): number {
    const sorted = numbers(cells).sort((a, b) => a - b)
    return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1))
  },
}

export const uniformColumnValueSetter = defineRowBlock({
  type: 'UniformColumnValueSetter',
  category: 'transform',
  description: 'Overwrites a column with one value worked out from its cells.',
  config: v.object({
    input_cols: parameter.columns(1, 1),
    reduction_strategy: v.nullish(v.picklist(['mode', 'min', 'max', 'mean', 'median']), 'mode'),
  }),
  columns: () => ({ outputs: [] }),
  trace: sameColumns,
  generate(rows, { reduction_strategy, output_cols }, { inputs, warn }) {
    if (columnsIn(output_cols).length > 0) warn('output_cols is ignored, because the column is overwritten in place')
    const [input = ''] = inputs
    const cells = rows.map((row) => row[input] ?? null).filter((cell) => cell !== null)
    if (cells.length === 0) throw new ValueError(`The column "${input}" has no value`)
    const value = REDUCTIONS[reduction_strategy](cells)
    return rows.map((row) => withCells(row, inputs, [value]))
  },
})

function mean(cells: unknown[]): number {
  return numbers(cells).reduce((sum, cell) => sum + cell, 0) / cells.length
}

function numbers(cells: unknown[]): number[] {
  return cells.map(asNumber).map((cell) => {
    if (typeof cell !== 'number') throw new TypeError('A mean or a median needs a column of numbers')
    return cell
  })
}
