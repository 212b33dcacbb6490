import { Flow } from 'edgeblocks'
import { stringify } from 'yaml'

export const step = (block_type, block_name, config = {}) => ({ block_type, block_config: { block_name, ...config } })

/** Asks a model about one column, and puts its answer in the column `name`. */
export function ask(name, column, config = {}) {
  return [
    step('PromptBuilderBlock', `${name}_prompt`, {
      input_cols: { [column]: 'x' },
      output_cols: `${name}_in`,
      prompt_config_path: 'prompts/say.yaml',
    }),
    step('LLMChatBlock', `${name}_chat`, {
      input_cols: `${name}_in`,
      output_cols: `${name}_out`,
      async_mode: true,
      ...config,
    }),
    step('LLMResponseExtractorBlock', `${name}_take`, { input_cols: `${name}_out` }),
    step('RenameColumnsBlock', `${name}_name`, { input_cols: { [`${name}_take_content`]: name } }),
  ]
}

export const flowFiles = (blocks, more = {}) => ({
  'flow.yaml': stringify({ metadata: { name: 'Test flow', ...more.metadata }, parameters: more.parameters, blocks }),
  'prompts/say.yaml': '- role: user\n  content: "{{ x }}"\n',
})

/** Loads a flow, and points it at the provider if one is given. */
export async function flowOf(blocks, provider = undefined, more = {}) {
  const flow = await Flow.fromYaml('flow.yaml', { files: flowFiles(blocks, more) })
  if (provider) flow.setModelConfig({ model: 'hosted_vllm/test', apiBase: provider.url })
  return flow
}

export const numbered = (count) => Array.from({ length: count }, (_, n) => ({ q: `q${n}` }))
