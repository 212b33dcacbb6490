metadata:
  name: Product copy
  id: product-copy
  description: Writes a short description for each product, and keeps those that a second pass finds faithful to the facts.
  author: edgeblocks
  license: MIT
  tags: [marketing, products]
  dataset_requirements:
    required_columns: [name, facts]
  output_columns: [copy, score]

parameters:
  least_score:
    default: 4
    description: The lowest score, from 1 to 5, that is kept.

blocks:
  - block_type: PromptBuilderBlock
    block_config:
      block_name: write_prompt
      input_cols: [name, facts]
      output_cols: write_messages
      prompt_config_path: prompts/write.yaml
  - block_type: LLMChatBlock
    block_config:
      block_name: write
      input_cols: write_messages
      output_cols: write_replies
      async_mode: true
      max_tokens: 4000
      echo_reply: <copy>{prompt}</copy>
  - block_type: LLMResponseExtractorBlock
    block_config:
      block_name: write_reply
      input_cols: write_replies
  - block_type: TagParserBlock
    block_config:
      block_name: take_copy
      input_cols: write_reply_content
      output_cols: copy
      start_tags: <copy>
      end_tags: </copy>
  - block_type: PromptBuilderBlock
    block_config:
      block_name: judge_prompt
      input_cols: [name, facts, copy]
      output_cols: judge_messages
      prompt_config_path: prompts/judge.yaml
  - block_type: LLMChatBlock
    block_config:
      block_name: judge
      input_cols: judge_messages
      output_cols: judge_replies
      async_mode: true
      max_tokens: 4000
      echo_reply: <score>5</score>
  - block_type: LLMResponseExtractorBlock
    block_config:
      block_name: judge_reply
      input_cols: judge_replies
  - block_type: RegexParserBlock
    block_config:
      block_name: take_score
      input_cols: judge_reply_content
      output_cols: score
      parsing_pattern: '\A.*<score>\s*([1-5])\s*</score>'
  - block_type: ColumnValueFilterBlock
    block_config:
      block_name: keep_faithful
      input_cols: score
      convert_dtype: int
      operation: ge
      filter_value: ${least_score}
