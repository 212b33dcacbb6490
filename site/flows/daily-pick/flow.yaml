metadata:
  name: Daily pick
  description: Shuffles the teas that are in stock. The home page shows the first. It needs no model.
  dataset_requirements:
    required_columns: [stock]

blocks:
  - block_type: ColumnValueFilterBlock
    block_config:
      block_name: in_stock
      input_cols: stock
      operation: gt
      filter_value: 0
  - block_type: RowMultiplierBlock
    block_config:
      block_name: shuffle
      num_samples: 1
      shuffle: true
