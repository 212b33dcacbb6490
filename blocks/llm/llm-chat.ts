import { BlockValidationError, defineRowBlock, type Message } from 'edgeblocks'
import * as v from 'valibot'
import { isEcho } from '../../src/providers/echo.ts'
import { contentText } from '../../src/providers/messages.ts'
import { appendOutputs, own, parameter, withCells } from '../rows.ts'
import { chatRequest, MODEL_CONFIG } from './model-config.ts'

export const llmChat = defineRowBlock({
  type: 'LLMChatBlock',
  category: 'llm',
  description: 'Sends the messages in each row to a model, and adds the list of its replies.',
  config: v.object({ ...MODEL_CONFIG, async_mode: parameter.flag(false), echo_reply: v.nullish(v.string()) }),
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
      const messages = isConversation(cell) ? cell : []
      const standIn = isEcho(config.model ?? '') && config.echo_reply
      const { choices } = await chat(chatRequest(config, standIn ? toEcho(standIn, messages) : messages))
      return withCells(row, outputs, [choices.map(({ message }) => message)])
    }),
})

/** The echo model repeats its last message, so this makes it answer in the form that a flow's parser expects. */
function toEcho(reply: string, messages: Message[]): Message[] {
  return [{ role: 'user', content: reply.replaceAll('{prompt}', () => contentText(messages.at(-1)?.content)) }]
}

function isConversation(cell: unknown): cell is Message[] {
  return (
    Array.isArray(cell) &&
    cell.length > 0 &&
    cell.every((message) => typeof own(message, 'role') === 'string' && (own(message, 'content') ?? null) !== null)
  )
}
