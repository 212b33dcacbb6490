import { defineRowBlock, type Row } from 'edgeblocks'
import { extractor } from './extractor.ts'

const reading =
  (key: string, whenNull: () => unknown) =>
  (reply: Row): unknown =>
    key in reply ? (reply[key] ?? whenNull()) : undefined

const hooks = extractor({
  content: { initial: true, read: reading('content', () => '') },
  reasoning_content: { initial: false, read: reading('reasoning_content', () => '') },
  tool_calls: { initial: false, read: reading('tool_calls', () => []) },
})

export const llmResponseExtractor = defineRowBlock({
  type: 'LLMResponseExtractorBlock',
  category: 'llm',
  description: 'Takes the text, the reasoning or the tool calls out of a model’s replies.',
  ...hooks,
})

export const llmParser = defineRowBlock({
  type: 'LLMParserBlock',
  category: 'llm',
  description: 'The older name of LLMResponseExtractorBlock.',
  deprecated: true,
  replacement: 'LLMResponseExtractorBlock',
  ...hooks,
})
