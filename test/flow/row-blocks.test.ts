import { BlockRegistry, createRowBlock, defineRowBlock, getRegisteredBlockTypes } from 'edgeblocks'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import { logs } from '../support/logs.ts'

const scale = defineRowBlock({
  type: 'ScaleBlock',
  category: 'maths',
  description: 'Multiplies.',
  config: v.object({ by: v.pipe(v.number(), v.gtValue(0)), round: v.optional(v.boolean(), false) }),
  validate(rows) {
    if (rows.length > 2) throw new RangeError('too many')
  },
  generate: (rows, { by, input_cols: [input], output_cols: [output] }) =>
    rows.map((row) => ({ ...row, [output]: row[input] * by })),
})
const config = {
  block_name: 's',
  input_cols: 'n',
  output_cols: 'm',
  by: '2',
  round: 'true',
  note: 'kept',
  api_key: 'hush',
}

test('a custom block gets its checked configuration, and a checked call', async () => {
  const block = await createRowBlock('ScaleBlock', config)
  expect(block.getInfo()).toEqual({
    block_name: 's',
    input_cols: ['n'],
    output_cols: ['m'],
    by: 2,
    round: true,
    note: 'kept',
    block_class: 'ScaleBlock',
  })
  expect(await block.run([{ n: 2 }], { by: 5 })).toEqual([{ n: 2, m: 10 }])
  await expect(block.run([{ N: 2 }])).rejects.toMatchObject({
    missing_columns: ['n'],
    message: expect.stringContaining('"N" differs only in letter case'),
  })
  await expect(block.run([{ n: 1 }, { n: 1 }, { n: 1 }])).rejects.toThrow('too many')
  expect(await block.generate([{ n: 1, m: 0 }])).toEqual([{ n: 1, m: 2 }])
  await expect(createRowBlock('ScaleBlock', { ...config, by: 0 })).rejects.toMatchObject({
    name: 'ValidationError',
    issues: [{ path: ['by'] }],
  })
})

test('blocks and row blocks share one registry', () => {
  BlockRegistry.register('OldScale', scale, { deprecated: true, replacement: 'ScaleBlock' })
  expect(getRegisteredBlockTypes()).toEqual(expect.arrayContaining(['text', 'ScaleBlock']))
  expect(BlockRegistry.listBlocks({ category: 'maths' })).toEqual(['OldScale', 'ScaleBlock'])
  expect(BlockRegistry.listBlocks({ grouped: true, includeDeprecated: false }).maths).toEqual(['ScaleBlock'])
  expect(BlockRegistry.discoverBlocks()[0]).toMatchObject({ name: 'AgentBlock', category: 'agent' })
  BlockRegistry.get('OldScale')
  expect(logs[0].message).toContain('Use ScaleBlock instead')
  expect(() => BlockRegistry.get('scaleblock')).toThrow(/Did you mean "ScaleBlock".*Known: AgentBlock/)
  expect(() => BlockRegistry.listBlocks({ category: 'none' })).toThrow('Unknown category')
  for (const [name, block] of [
    ['', scale],
    ['ScaleBlock', scale],
    ['Other', {}],
  ]) {
    expect(() => BlockRegistry.register(name, block)).toThrow(expect.objectContaining({ name: 'ValueError' }))
  }
})

test('a seed fixes a shuffle, and sampling by value never draws an equal one', async () => {
  const rows = ['a', 'b', 'a', 'c', 'b', 'd'].map((x) => ({ x }))
  const shuffle = await createRowBlock('RowMultiplierBlock', {
    block_name: 'm',
    num_samples: 2,
    shuffle: true,
    random_seed: 1,
  })
  const shuffled = await shuffle.run(rows)
  expect([
    await shuffle.run(rows),
    shuffled
      .map(({ x }) => x)
      .sort()
      .join(''),
  ]).toEqual([shuffled, 'aaaabbbbccdd'])
  const sampler = await createRowBlock('SamplerBlock', {
    block_name: 's',
    input_cols: 'x',
    output_cols: 'o',
    source: 'column',
    num_samples: 4,
    exclude_by_value: true,
  })
  for (const { x, ...drawn } of await sampler.run(rows)) expect(Object.values(drawn)).not.toContain(x)
  const bomb = await createRowBlock('RowMultiplierBlock', { block_name: 'm', num_samples: 1e12 })
  await expect(bomb.run(rows)).rejects.toThrow('Over the limit of 5,000,000 rows')
})
