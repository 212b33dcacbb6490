metadata:
  name: Translation
  id: translation
  description: Translates each text into several languages, with a row for each language.
  author: edgeblocks
  license: MIT
  tags: [localisation]
  dataset_requirements:
    required_columns: [text]
  output_columns: [language, translation]

parameters:
  languages:
    default: [de, fr, es]
    description: Language tags or names, for an input that has no language column.

blocks:
  - block_type: ExpandValuesBlock
    skip_if_present: true
    block_config:
      block_name: each_language
      output_cols: language
      values: ${languages}
  - block_type: PromptBuilderBlock
    block_config:
      block_name: translate_prompt
      input_cols: [text, language]
      output_cols: translate_messages
      prompt_config_path: prompts/translate.yaml
  - block_type: LLMChatBlock
    block_config:
      block_name: translate
      input_cols: translate_messages
      output_cols: translate_replies
      async_mode: true
      max_tokens: 4000
      echo_reply: <translation>{prompt}</translation>
  - block_type: LLMResponseExtractorBlock
    block_config:
      block_name: translate_reply
      input_cols: translate_replies
  - block_type: TagParserBlock
    block_config:
      block_name: take_translation
      input_cols: translate_reply_content
      output_cols: translation
      start_tags: <translation>
      end_tags: </translation>
