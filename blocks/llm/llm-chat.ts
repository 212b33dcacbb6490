import { BlockValidationError, defineRowBlock, type Message } from 'edgeblocks'
import * as v from 'valibot'
import { appendOutputs, own, parameter, withCells } from '../rows.ts'
import { chatRequest, MODEL_CONFIG } from './model-config.ts'

export const llmChat = defineRowBlock({
  type: 'LLMChatBlock',
  category: 'llm',
  description: 'Sends the messages in each row to a model, and adds the list of its replies.',
  config: v.object({ ...MODEL_CONFIG, async_mode: parameter.flag(false) }),
  calls: 'llm',
  rowwise: true,
  trace: appendOutputs,
  validate(rows, { model, block_name }, { inputs: [input = ''], describeRow }) {
    if (!model) throw new BlockValidationError(`The block "${block_name}" has no model`)
    const faulty = rows.findIndex((row) => !isConversation(row[input]))
    if (faulty >= 0)
      throw new BlockValidationError(
        `"${input}" in ${describeRow(faulty)} is not a list of messages, each with a role and content`,
      )
  },
  generate: (rows, config, { inputs: [input = ''], outputs, chat, mapRows }) =>
    mapRows(rows, config.async_mode ? Number.POSITIVE_INFINITY : 1, async (row) => {
      const cell = row[input]
      const { choices } = await chat(chatRequest(config, isConversation(cell) ? cell : []))
      return withCells(row, outputs, [choices.map(({ message }) => message)])
    }),
})

function isConversation(cell: unknown): cell is Message[] {
  return (
    Array.isArray(cell) &&
    cell.length > 0 &&
    cell.every((message) => typeof own(message, 'role') === 'string' && (own(message, 'content') ?? null) !== null)
  )
}
