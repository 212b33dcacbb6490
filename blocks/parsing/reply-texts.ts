import { isRecord } from '../rows.ts'

/** The contents of the replies in a cell that an `LLMChatBlock` filled; `undefined` for any other cell. */
export function replyTexts(cell: unknown): unknown[] | undefined {
  const items = [cell].flat()
  const replies = items.filter(isRecord).filter((item) => 'content' in item)
  return replies.length > 0 && replies.length === items.length ? replies.map(({ content }) => content) : undefined
}
