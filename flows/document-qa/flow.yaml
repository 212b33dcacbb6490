metadata:
  name: Questions and answers from documents
  id: document-qa
  description: Turns each document into the questions that a customer would ask, with answers taken from its text.
  author: edgeblocks
  license: MIT
  tags: [support, faq]
  dataset_requirements:
    required_columns: [document]
  output_columns: [question, answer]

blocks:
  - block_type: PromptBuilderBlock
    block_config:
      block_name: ask_prompt
      input_cols: [document]
      output_cols: ask_messages
      prompt_config_path: prompts/ask.yaml
  - block_type: LLMChatBlock
    block_config:
      block_name: ask
      input_cols: ask_messages
      output_cols: ask_replies
      async_mode: true
      max_tokens: 4000
      echo_reply: <question>What does it say?</question><answer>{prompt}</answer>
  - block_type: LLMResponseExtractorBlock
    block_config:
      block_name: ask_reply
      input_cols: ask_replies
  - block_type: TagParserBlock
    block_config:
      block_name: take_pairs
      input_cols: ask_reply_content
      output_cols: [question, answer]
      start_tags: [<question>, <answer>]
      end_tags: [</question>, </answer>]
  - block_type: SimilarityFilterBlock
    block_config:
      block_name: drop_repeats
      input_cols: question
      group_by: document
