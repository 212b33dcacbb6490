metadata:
  name: Improve copy
  id: improve-copy
  description: Keeps the control and the leaders of an experiment, drops its clear losers, and writes challengers.
  author: edgeblocks
  license: MIT
  tags: [marketing, experiments]
  dataset_requirements:
    required_columns: [variant, standing]

parameters:
  variants:
    default: 3
    description: The least number of variants, the control and those that wait included. A loser is always replaced.
  copy_column:
    default: ""
    description: The column to rewrite. Needed if there are several, and none is named text.
  instructions:
    default: >-
      You write copy for a website. Learn from what worked, and keep to the language, the length and the facts of what has
      been tried. Invent no prices, guarantees or claims.
    description: What the model is told before the results.

blocks:
  - block_type: ChallengerBlock
    block_config:
      block_name: challenge
      variants: ${variants}
      copy_column: ${copy_column}
      instructions: ${instructions}
      max_tokens: 4000
