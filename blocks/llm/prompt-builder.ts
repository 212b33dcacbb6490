import { BlockExecutionError, defineRowBlock, TemplateValidationError, ValidationError } from 'edgeblocks'
import * as v from 'valibot'
import { messageOf } from '../../src/core/faults/errors.ts'
import { validate } from '../../src/core/faults/validate.ts'
import type { JinjaTemplate } from '../../src/flow/jinja/template.ts'
import { appendOutputs, type BaseConfig, parameter, trim, withCells } from '../rows.ts'

const PromptFile = v.pipe(
  v.array(
    v.object({ role: v.picklist(['system', 'user', 'assistant', 'tool']), content: v.string() }),
    'Expected a list of messages',
  ),
  v.check((messages) => messages.at(-1)?.role === 'user', 'The last message must have the role "user"'),
)

export const promptBuilder = defineRowBlock({
  type: 'PromptBuilderBlock',
  category: 'llm',
  description: 'Fills the Jinja2 templates of a prompt file from each row.',
  config: v.object({
    input_cols: parameter.columns(1),
    output_cols: parameter.columns(1, 1),
    prompt_config_path: v.string(),
    format_as_messages: parameter.flag(true),
  }),
  rowwise: true,
  setup: ({ prompt_config_path: path }, readFile) => loadPrompt(path, readFile),
  trace(columns, config, context) {
    const available = variablesOf(config).map(([, name]) => name)
    const missing = [...new Set(context.state.flatMap(({ template }) => [...template.free]))].filter(
      (name) => !available.includes(name),
    )
    if (missing.length > 0) throw new TemplateValidationError(config.block_name, missing, available)
    return appendOutputs(columns, config, context)
  },
  generate(rows, config, { state: prompt, outputs, describeRow, warn }) {
    const names = variablesOf(config)
    return rows.map((row, index) => {
      const variables = new Map(names.map(([column, name]) => [name, row[column]]))
      const messages = prompt.flatMap(({ role, template }, at) => {
        try {
          const content = trim(template.render(variables))
          return content ? [{ role, content }] : []
        } catch (error) {
          throw new BlockExecutionError(
            `Message ${at + 1} (${role}) cannot be filled for ${describeRow(index)}: ${messageOf(error)}`,
          )
        }
      })
      if (messages.length === 0) warn('Rows whose messages are all blank', 1)
      return withCells(row, outputs, [
        config.format_as_messages ? messages : messages.map(({ role, content }) => `${role}: ${content}`).join('\n\n'),
      ])
    })
  },
})

function variablesOf({ input_cols }: BaseConfig): [column: string, variable: string][] {
  return Array.isArray(input_cols)
    ? input_cols.map((column) => [column, column])
    : Object.entries(input_cols).map(([column, name]) => [column, String(name ?? column)])
}

async function loadPrompt(
  path: string,
  readFile: (path: string) => Promise<string>,
): Promise<{ role: string; template: JinjaTemplate }[]> {
  // Imported on demand, so that serving a page loads neither YAML nor Jinja.
  const { parseFlowYaml } = await import('../../src/flow/file/flow-yaml.ts')
  const { compileJinja } = await import('../../src/flow/jinja/template.ts')
  let place = path
  try {
    const prompt = []
    for (const { role, content } of validate(PromptFile, parseFlowYaml(await readFile(path)))) {
      place = `${path}, message ${prompt.length + 1}`
      prompt.push({ role, template: compileJinja(content) })
    }
    return prompt
  } catch (error) {
    if (error instanceof Error && ['FileNotFoundError', 'ValueError'].includes(error.name)) throw error
    throw new ValidationError([{ path: ['prompt_config_path'], message: `${place}: ${messageOf(error)}` }])
  }
}
