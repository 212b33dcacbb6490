import { defineRowBlock } from 'edgeblocks'
import * as v from 'valibot'
import { appendOutputs, columnsIn, parameter, withCells } from '../rows.ts'
import { seeded } from './random.ts'
import { sampleCell } from './sample-cell.ts'
import { sampleColumn } from './sample-column.ts'

const Config = v.object({
  input_cols: parameter.columns(1, 1),
  output_cols: parameter.columns(1),
  num_samples: v.nullish(v.pipe(parameter.whole(1), v.maxValue(10_000)), 5),
  random_seed: v.nullish(v.pipe(v.number(), v.integer()), null),
  source: v.nullish(v.picklist(['cell', 'column']), 'cell'),
  replace: parameter.flag(false),
  return_scalar: parameter.flag(false),
  exclude_self: parameter.flag(true),
  exclude_by_value: parameter.flag(false),
  sample_range: v.nullish(v.strictTuple([parameter.whole(0), parameter.whole(1)]), null),
})

export const sampler = defineRowBlock({
  type: 'SamplerBlock',
  category: 'transform',
  description: 'Draws at random from the list in a cell, or from the same column of other rows.',
  config: v.pipe(
    Config,
    v.check(({ source, return_scalar }) => source === 'cell' || !return_scalar, 'return_scalar needs source: cell'),
    v.check(
      (config) => !config.exclude_by_value || (config.source === 'column' && config.exclude_self),
      'exclude_by_value needs source: column and exclude_self',
    ),
    v.check(
      ({ source, sample_range: range }) => !range || (source === 'column' && range[0] < range[1]),
      'sample_range needs source: column, and a start below its end',
    ),
    v.check(
      ({ source, output_cols, num_samples }) =>
        [1, source === 'column' ? num_samples : 1].includes(columnsIn(output_cols).length),
      'output_cols has one name, or with source: column, one for each sample',
    ),
  ),
  // A seed fixes one sequence for the whole table.
  rowwise: ({ source, random_seed }) => source === 'cell' && random_seed === null,
  columns({ source, output_cols, num_samples }) {
    const [name, second] = columnsIn(output_cols)
    const isStem = source === 'column' && second === undefined && num_samples > 1
    return isStem ? { outputs: Array.from({ length: num_samples }, (_, index) => `${name}_${index + 1}`) } : {}
  },
  trace: appendOutputs,
  generate(rows, config, { inputs: [input = ''], outputs, seed }) {
    const random = seeded(config.random_seed ?? seed())
    const cells = rows.map((row) => row[input])
    if (config.source === 'column')
      return sampleColumn(cells, config, random).map((drawn, index) => withCells(rows[index] ?? {}, outputs, drawn))
    return rows.map((row) => {
      const drawn = sampleCell(row[input], config.num_samples, config.replace, random)
      return withCells(row, outputs, [config.return_scalar && config.num_samples === 1 ? drawn[0] : drawn])
    })
  },
})
