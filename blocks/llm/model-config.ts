import type { ChatRequest, Message } from 'edgeblocks'
import * as v from 'valibot'
import { omit } from '../../src/core/values/values.ts'
import { type BaseConfig, parameter } from '../rows.ts'

/** The parameters of every row block that calls a model. */
export const MODEL_CONFIG = {
  input_cols: parameter.columns(1, 1),
  output_cols: parameter.columns(1, 1),
  model: v.nullish(v.string(), null),
  api_key: v.nullish(v.string(), null),
  api_base: v.nullish(v.string(), null),
  timeout: parameter.seconds(120),
  num_retries: v.nullish(parameter.whole(0), 6),
  drop_params: parameter.flag(true),
  keep_thoughts: v.nullish(v.boolean()),
  // Sent as they are; named here so that numeric text is read as a number.
  max_completion_tokens: v.nullish(parameter.whole(1), null),
  max_tokens: v.nullish(parameter.whole(1)),
  n: v.nullish(v.pipe(parameter.whole(1), v.maxValue(1000))),
  temperature: v.nullish(v.number()),
  top_p: v.nullish(v.number()),
}

type ModelConfig = BaseConfig & v.InferOutput<v.ObjectSchema<typeof MODEL_CONFIG, undefined>>

const NOT_SENT = [
  'block_name',
  'block_type',
  'input_cols',
  'output_cols',
  'model',
  'api_key',
  'api_base',
  'timeout',
  'num_retries',
  'drop_params',
  'keep_thoughts',
  'async_mode',
  'echo_reply',
]

/** Every key of the configuration that is neither the format's nor among `ownKeys` goes to the provider. */
export function chatRequest(config: ModelConfig, messages: Message[], ownKeys: string[] = []): ChatRequest {
  const fromFlow = Object.keys(config).filter((key) => key.startsWith('_flow_'))
  return {
    model: config.model ?? '',
    messages,
    params: omit(config, [...NOT_SENT, ...ownKeys, ...fromFlow]),
    apiKey: config.api_key ?? undefined,
    apiBase: config.api_base ?? undefined,
    timeout: config.timeout,
    retries: config.num_retries,
    dropParams: config.drop_params,
  }
}
