import { spawnSync } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
import 'edgeblocks/blocks'
import { configureLogs, createRowBlock } from 'edgeblocks'
import { ask, flowOf, numbered } from '../../support/flows.ts'
import { startProvider } from '../../support/provider.ts'
import { interleaved, timed } from '../measure.ts'

const CONCURRENCY = 32
const out = { output_cols: 'out' }
const BLOCKS = {
  TextConcatBlock: { input_cols: ['a', 'b'], ...out },
  DuplicateColumnsBlock: { input_cols: { a: 'out' } },
  RenameColumnsBlock: { input_cols: { a: 'out' } },
  MeltColumnsBlock: { input_cols: ['a', 'b'], output_cols: ['out', 'from'] },
  RowMultiplierBlock: { num_samples: 2 },
  IndexBasedMapperBlock: { choice_cols: ['pick'], choice_map: { a: 'a', b: 'b' }, ...out },
  SamplerBlock: { input_cols: 'a', source: 'column', num_samples: 2, exclude_by_value: true, ...out },
  UniformColumnValueSetter: { input_cols: 'n', reduction_strategy: 'median' },
  JSONStructureBlock: { input_cols: ['a', 'n'], ...out },
  TagParserBlock: { input_cols: 'raw', start_tags: '<t>', end_tags: '</t>', ...out },
  RegexParserBlock: { input_cols: 'raw', parsing_pattern: '<t>(.*?)</t>', ...out },
  JSONParserBlock: { input_cols: 'doc' },
}

/** Flows in Node: how well model calls fill the concurrency, and how the other blocks grow. */
export default async function flows(report) {
  configureLogs({ level: 'error' })
  let latency = 0
  using provider = await startProvider(async (call) => {
    // From 40 to 200 ms, and one call in twenty takes 600.
    const count = provider.calls.length
    const wait = count % 20 === 0 ? 600 : 40 + ((count * 7919) % 161)
    latency += wait
    call.reply(await sleep(wait, 'Answer'))
  })
  const flow = await flowOf([...ask('a', 'q'), ...ask('b', 'a'), ...ask('c', 'b')], provider)
  const took = await timed(() => flow.generate(numbered(500), { maxConcurrency: CONCURRENCY }))
  report.atMost('flows: three model stages over 500 rows, against the ideal', took / (latency / CONCURRENCY), 1.15)
  report.atMost('flows: most requests open at once', provider.mostOpen, CONCURRENCY)

  const large = Array.from({ length: 100_000 }, (_, n) => ({
    a: `tea ${n}`,
    b: `lot ${n % 97}`,
    n: (n * 7919) % 1000,
    pick: n % 2 ? 'a' : 'b',
    raw: `x <t>${n}</t> y`,
    doc: `{"k": ${n}, "s": "v"}`,
  }))
  // Ten runs of 10,000 rows leave the collector as much to do as one of 100,000, so only the algorithm differs.
  const tenths = Array.from({ length: 10 }, (_, n) => large.slice(n * 10_000, (n + 1) * 10_000))
  const times = {}
  const growth = []
  for (const [type, config] of Object.entries(BLOCKS)) {
    const block = await createRowBlock(type, { block_name: 'b', ...config })
    const medians = await interleaved(5, {
      small: () => timed(() => Promise.all(tenths.map((rows) => block.run(rows)))),
      large: () => timed(() => block.run(large)),
    })
    times[type] = medians.large
    growth.push(medians.large / medians.small)
  }
  report.figures('100,000 rows, ms', times)
  report.atMost('flows: worst cost of a row among 100,000, over its cost among 10,000', Math.max(...growth), 2)

  const input = large.map((row) => JSON.stringify(row)).join('\n')
  const pandas = spawnSync('/usr/bin/python3', ['test/bench/with-pandas.py'], { input, encoding: 'utf8' })
  if (pandas.status === 0) report.figures('The same in pandas, ms', JSON.parse(pandas.stdout))
}
