import { defineRowBlock, OutputColumnCollisionError } from 'edgeblocks'
import * as v from 'valibot'
import { columnsIn, makeRow, parameter } from '../rows.ts'
import { readFields } from './lenient-json.ts'
import { requireOneInput } from './parse-rows.ts'
import { replyTexts } from './reply-texts.ts'

export const jsonParser = defineRowBlock({
  type: 'JSONParserBlock',
  category: 'parsing',
  description: 'Finds the JSON in a text, and makes a column of each key.',
  config: v.object({
    input_cols: parameter.columns(1, 1),
    field_prefix: v.nullish(v.string(), ''),
    extract_embedded: parameter.flag(true),
    fix_trailing_commas: parameter.flag(true),
    drop_input: parameter.flag(false),
  }),
  // With no keys asked for, the columns depend on all the rows.
  rowwise: ({ output_cols }) => columnsIn(output_cols).length > 0,
  columns: ({ input_cols, output_cols, field_prefix, drop_input }) => ({
    outputs: columnsIn(output_cols)
      .map((key) => field_prefix + key)
      .filter((column) => !(drop_input && columnsIn(input_cols).includes(column))),
  }),
  trace(columns, { input_cols, output_cols, field_prefix, drop_input }) {
    if (columnsIn(output_cols).length === 0) return undefined
    return [
      ...columns.filter((column) => !(drop_input && columnsIn(input_cols).includes(column))),
      ...columnsIn(output_cols).map((key) => field_prefix + key),
    ]
  },
  generate(rows, config, { columns, inputs, warn }) {
    const input = requireOneInput(inputs)
    const parsed = rows.map(({ [input]: cell }) => {
      const [text, ...others] = replyTexts(cell) ?? [cell]
      warn(
        'Replies left unread after the first in their row. An LLMResponseExtractorBlock gives each a row',
        others.length,
      )
      return typeof text === 'string'
        ? readFields(text, config.extract_embedded, config.fix_trailing_commas)
        : undefined
    })
    warn('Rows without JSON that could be read', parsed.filter((fields) => !fields).length)
    const asked = columnsIn(config.output_cols)
    for (const key of asked)
      warn(`Rows whose JSON has no "${key}"`, parsed.filter((fields) => fields && !fields.has(key)).length)

    const keys = asked.length > 0 ? asked : [...new Set(parsed.flatMap((fields) => [...(fields?.keys() ?? [])]))]
    const kept = columns.filter((column) => !(config.drop_input && column === input))
    const added = keys.map((key) => config.field_prefix + key)
    const collisions = added.filter((column) => kept.includes(column))
    if (collisions.length > 0) throw new OutputColumnCollisionError(config.block_name, collisions, kept)
    const all = [...kept, ...added]
    return {
      columns: all,
      rows: rows.map((row, at) =>
        makeRow(all, (column, index) =>
          index < kept.length ? row[column] : parsed[at]?.get(keys[index - kept.length] ?? ''),
        ),
      ),
    }
  },
})
