import { defineBlock, field } from 'edgeblocks'
import * as v from 'valibot'
import { omit, textAt } from '../../src/core/values/values.ts'
import { MODEL_TEXT, modelTextHooks } from './model-text.ts'

const RESERVED = ['model', 'messages', 'stream', 'n', 'api_key', 'api_base']

const Params = v.record(
  v.pipe(
    v.string(),
    v.check((key) => !RESERVED.includes(key), `A page cannot set any of: ${RESERVED.join(', ')}`),
  ),
  field.prompt(v.unknown()),
)
const Input = v.strictObject({
  prompt: field.titled('Prompt', field.prompt(v.pipe(v.string(), v.nonEmpty('The prompt is empty'))), {
    help: 'What to ask the model to write.',
  }),
  system: field.titled('Instructions', v.optional(field.prompt(v.string())), {
    help: 'How the model should write, such as its tone.',
  }),
  ...MODEL_TEXT,
  maxTokens: field.titled(
    'Longest answer, in tokens',
    v.optional(field.fixed(v.pipe(v.number(), v.integer(), v.minValue(1)))),
    { help: 'A token is about three quarters of an English word.', more: true },
  ),
  params: field.titled('Settings for the model', v.optional(field.fixed(Params)), {
    help: 'Sent to the provider as they are, such as temperature.',
    more: true,
  }),
})

export const llm = defineBlock({
  type: 'llm',
  category: 'llm',
  description: 'Text from a language model, streamed into the page in place of its fallback.',
  input: field.titled('Generated text', Input),
  facts: (written) => ({ model: textAt(written, 'model') }),
  ...modelTextHooks(({ prompt, system, maxTokens, params }: v.InferOutput<typeof Input>, model) =>
    model === undefined
      ? undefined
      : {
          kind: 'chat',
          model,
          messages: [...(system ? [{ role: 'system', content: system }] : []), { role: 'user', content: prompt }],
          params: maxTokens
            ? { ...omit(params ?? {}, ['max_completion_tokens']), max_tokens: maxTokens }
            : { ...params },
        },
  ),
})
