import { createRowBlock } from 'edgeblocks'
import { expect, test } from 'vitest'
import cases from '../fixtures/flow-cases.json' with { type: 'json' }

test.each(cases.map((one) => [one.name, one]))(
  '%s',
  async (_name, { block_type, block_config, files = {}, rows_in, rows_out, error }) => {
    const rows = structuredClone(rows_in)
    const outcome = await createRowBlock(block_type, block_config, { files })
      .then((block) => block.run(rows))
      .then(
        (result) => JSON.stringify(result),
        (failure) => failure.name,
      )
    // As text, so that the order of the columns counts.
    expect(outcome).toBe(error ?? JSON.stringify(rows_out))
    expect(rows).toEqual(rows_in)
  },
)
