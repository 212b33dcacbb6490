const CALL = 'PromptBuilderBlock, LLMChatBlock, LLMResponseExtractorBlock and TagParserBlock'
const JUDGE = `${CALL}, and then ColumnValueFilterBlock, as the built-in flow "product-copy" does`

const REPLACEMENTS = new Map([
  ['LLMBlock', CALL],
  ['ConditionalLLMBlock', `${CALL}, with {% if %} in the prompt`],
  ['LLMChatWithParsingRetryBlock', 'LLMChatBlock with "n" above 1, LLMResponseExtractorBlock and TagParserBlock'],
  ['EvaluateFaithfulnessBlock', JUDGE],
  ['EvaluateRelevancyBlock', JUDGE],
  ['VerifyQuestionBlock', JUDGE],
  ['FilterByValueBlock', 'ColumnValueFilterBlock'],
  ['CombineColumnsBlock', 'TextConcatBlock'],
  ['DuplicateColumns', 'DuplicateColumnsBlock'],
  ['RenameColumns', 'RenameColumnsBlock'],
  ['FlattenColumnsBlock', 'MeltColumnsBlock'],
  ['SelectorBlock', 'IndexBasedMapperBlock'],
  ['SetToMajorityValue', 'UniformColumnValueSetter'],
])

/** What to do about a block type of SDG Hub's that does not exist here. */
export function retiredNotice(type: string): string | undefined {
  if (type === 'PythonInterpreterBlock')
    return `SDG Hub's ${type} runs Python, and edgeblocks runs no code from a flow or its rows. Do that step outside the flow, or write a block with defineRowBlock that calls your sandbox`
  const replacement = REPLACEMENTS.get(type)
  return replacement && `${type} is a block that SDG Hub has retired. In its place, use ${replacement}`
}
