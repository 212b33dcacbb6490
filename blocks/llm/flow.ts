import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'
import { numberAt, textAt } from '../../src/core/values/values.ts'
import { MODEL_TEXT, modelTextHooks } from './model-text.ts'

const Input = v.strictObject({
  flow: field.titled('Flow', field.fixed(v.pipe(v.string(), v.nonEmpty())), {
    help: 'The name of a published flow.',
    control: 'flow',
  }),
  row: field.titled('Values to give it', field.prompt(v.record(v.string(), v.unknown())), {
    help: 'One for each column that the flow needs.',
  }),
  output: field.titled('Column to show', v.optional(field.fixed(v.string())), {
    help: 'The last by default.',
    more: true,
  }),
  ...MODEL_TEXT,
})

export const flow = defineBlock({
  type: 'flow',
  category: 'llm',
  description: 'Runs a small flow on one row, and shows a column of its result in place of the fallback.',
  input: field.titled('Text from a flow', Input),
  facts: (written) => ({ flow: textAt(written, 'flow'), model: textAt(written, 'model') }),
  ...modelTextHooks(({ flow: name, row, output }: v.InferOutput<typeof Input>, model, { flows }) => ({
    kind: 'flow',
    model,
    flow: name,
    // Part of the job, so that a new revision of the flow does not get the old one's text.
    revision: numberAt(flows, name),
    row,
    output,
  })),
})
