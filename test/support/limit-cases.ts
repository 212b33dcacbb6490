import { createRowBlock } from 'edgeblocks'
import 'edgeblocks/blocks'
import { LIMITS, overLimit } from '../../src/core/limits/limits.ts'
import { flowFiles, step } from './flows.ts'
import { startProvider } from './provider.ts'
import { row, textCell, workbook } from './workbook.ts'

const block = (type, properties) => ({ type, properties })
const text = (content) => block('text', { content })
const each = (items, ...children) => block('each', { items, children })
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const yaml = (source) => (site) => site.put('pages', source, 'application/yaml')
const page = (document) => {
  const body = typeof document === 'string' ? document : JSON.stringify(document)
  return (site) => site.put('pages', body)
}
const dataset = (body, type) => (site) => site.put('datasets', body, type)
const viewed =
  (document, query = '') =>
  async (site) =>
    (await page(document)(site)) ?? site.view(query)
const run =
  (blocks, files = {}, request = {}) =>
  (site) =>
    site.run({ ...flowFiles(blocks), ...files }, request)
/** Views a page that binds what a server on loopback answers. */
const fetched = (answer) => async (site) => {
  using api = await startProvider(answer)
  return await viewed({ data: { rows: { url: api.url } }, blocks: [text('{{ rows.length }}')] })(site)
}
const multiplier = (num_samples) => step('RowMultiplierBlock', 'copies', { num_samples })
const prompted = (content) =>
  run([step('PromptBuilderBlock', 'p', { input_cols: 'q', output_cols: 'p', prompt_config_path: 'p.yaml' })], {
    'p.yaml': JSON.stringify([{ role: 'user', content }]),
  })

const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'

/** A workbook whose sheet says that it unpacks to that many bytes. Up to a megabyte, that is true. */
function statingSize(bytes) {
  const file = Buffer.from(workbook(row(textCell('a')).padEnd(1e6 - 46)))
  file.writeUInt32LE(bytes, file.lastIndexOf('xl/worksheets/sheet1.xml') - 22)
  return file
}

/** A page of `bytes` bytes, in a format that adds nothing to them. */
const sized = (bytes) => JSON.stringify(text('x'.repeat(bytes - JSON.stringify(text('')).length)))

/** Levels of ten aliases each, which stand for `count` copies of `leaf`. */
function aliasBomb(count, leaf, level = (aliases) => `[${aliases}]`) {
  const levels = times(
    Math.ceil(Math.log10(count)),
    (n) => `  a${n + 1}: &a${n + 1} ${level(Array(10).fill(`*a${n}`))}`,
  )
  return yaml(['blocks: []', 'vars:', `  a0: &a0 ${leaf}`, ...levels].join('\n'))
}

/** Publishes partials, and then a page of those that `shown` names. */
const withPartials = (partials, shown) => async (site) => {
  const include = (n) => block('partial', { name: `${site.name}-${n}` })
  for (const [n, make] of partials.entries()) {
    const refusal = await site.put('partials', JSON.stringify(make(include)), undefined, `-${n}`)
    if (refusal) return refusal
  }
  return page(shown.map(include))(site)
}

const DOUBLING = { below: 2 ** 16, above: 2 ** 25, far: 2 ** 40 }

/** A chain of partials, each of which hands `value` on as `a`. */
const doubled = (value) => (length) => async (site) => {
  const levels = Math.log2(length)
  const handOn = (n) => (include) => block('partial', { ...include(n).properties, with: { a: value } })
  const partials = [() => text('{{ a }}'), ...times(levels, handOn)]
  return (await withPartials(partials, [levels])(site)) ?? site.view('?a=x')
}

/**
 * Ways to reach each limit. `make(amount)` builds the input, and gives a function that tries it on a site and returns
 * the refusal, if any. `below` must pass, and `above` and `far` must not. The first two default to the limit and one
 * more; they are given where the amount cannot be hit exactly. A refusal has the `words` of its limit.
 */
export const LIMIT_CASES = {
  documentBytes: {
    'a page': { far: 50e6, make: (bytes) => page(sized(bytes)) },
    'a long text behind YAML aliases': {
      below: 1e6,
      above: 1.1e6,
      far: 90e6,
      make: (bytes) => yaml(`blocks: []\nvars: { a: &a ${'x'.repeat(bytes / 100)}, b: [${Array(99).fill('*a')}] }`),
    },
  },
  linkedBytes: {
    'large partials': {
      below: 4.1e6,
      above: 4.2e6,
      far: 10e6,
      make(bytes) {
        const count = Math.ceil(bytes / 1e6)
        const partial = { type: 'text', id: 'x'.repeat(bytes / count), properties: { content: '.' } }
        return withPartials(
          times(count, () => () => partial),
          times(count, (n) => n),
        )
      },
    },
  },
  blocks: { 'a list': { far: 22_000, make: (count) => page(Array(count).fill(text('x'))) } },
  depth: {
    sections: {
      far: 84,
      make: (depth) =>
        page(times(depth - 1, () => 0).reduce((child) => block('section', { children: [child] }), text('x'))),
    },
  },
  nesting: {
    'JSON lists': {
      far: 500_000,
      make: (depth) => page(`{"blocks":[],"vars":{"a":${'['.repeat(depth - 2)}${']'.repeat(depth - 2)}}}`),
    },
    'YAML lists': {
      far: 500_000,
      make: (depth) => yaml(`blocks: []\nvars:\n  a: ${'['.repeat(depth - 2)}${']'.repeat(depth - 2)}`),
    },
    'YAML block lists': {
      far: 500_000,
      make: (depth) => yaml(`blocks: []\nvars:\n  a:\n    ${'- '.repeat(depth - 2)}x`),
    },
  },
  yamlAliases: {
    'side by side': {
      far: 50_000,
      make: (count) => yaml(`blocks: []\nvars: { a: &a x, b: [${Array(count).fill('*a')}] }`),
    },
    'a bomb of texts': { below: 10, far: 1e12, make: (count) => aliasBomb(count, 'lol') },
    'a bomb of empty lists': { below: 10, far: 1e12, make: (count) => aliasBomb(count, '[]') },
    'a bomb of merges': {
      below: 10,
      far: 1e12,
      make: (count) => aliasBomb(count, '{}', (aliases) => `{ <<: [${aliases}] }`),
    },
  },
  yamlTokens: {
    // A number and its comma are three tokens.
    'a list of numbers': {
      below: 249_000,
      above: 251_000,
      far: 1.5e6,
      make: (count) => yaml(`blocks: []\nvars: { a: [${'1,'.repeat(count / 3)}] }`),
    },
    'a map of many keys': {
      below: 245_000,
      above: 255_000,
      far: 600_000,
      make: (count) => yaml(`blocks: []\nvars:\n a:\n${times(count / 8, (n) => `  k${n}: 1\n`).join('')}`),
    },
  },
  renderedBlocks: {
    'nested each': {
      below: 99_000,
      above: 101_000,
      far: 1e8,
      make: (count) =>
        viewed(
          {
            context: { list: { from: 'query:list', type: 'list' } },
            blocks: [each('{{ list }}', each('{{ list }}', ...Array(100).fill(text('.'))))],
          },
          `?list=${Array(Math.round(Math.sqrt(count / 100))).fill(1)}`,
        ),
    },
    'nested each over constants': {
      below: 99_000,
      above: 101_000,
      far: 1e10,
      make: (count) =>
        page({
          vars: { list: Array(Math.round(Math.sqrt(count))).fill(1) },
          blocks: [each('{{ list }}', each('{{ list }}', text('.')))],
        }),
    },
    'partials that multiply': {
      below: 90_000,
      above: 110_000,
      far: 1e30,
      make(count) {
        // Each level has ten of the one below, and a leaf is two blocks with the partial around it.
        const levels = count > 1e6 ? Math.log10(count) : 3
        const partials = [() => text('.'), ...times(levels, (n) => (include) => Array(10).fill(include(n)))]
        return withPartials(partials, Array(Math.ceil(Math.min(count, 1e6) / 2111)).fill(levels))
      },
    },
  },
  renderedText: {
    'a long text in a loop': {
      below: 16e6,
      above: 17e6,
      far: 1e9,
      make: (length) =>
        viewed(
          {
            context: { list: { from: 'query:list', type: 'list' } },
            blocks: [each('{{ list }}', text('x'.repeat(1e6)))],
          },
          `?list=${Array(length / 1e6).fill(1)}`,
        ),
    },
    'partials that double a text': { ...DOUBLING, make: doubled('{{ a }}{{ a }}') },
    'partials that double a list': { ...DOUBLING, make: doubled(['{{ a }}', '{{ a }}']) },
    'filters that double a text': {
      ...DOUBLING,
      make: (length) => viewed(text(`{{ q${' | json'.repeat(Math.log2(length))} }}`), '?q=1'),
    },
    'the cells of a table': {
      below: 1e6,
      above: 17e6,
      far: 1e10,
      make(length) {
        const side = Math.round(Math.sqrt(length / '<td></td>'.length))
        return page(block('table', { rows: Array(side).fill({}), columns: times(side, String) }))
      },
    },
    'a long value in one text': {
      below: 16e6,
      above: 17e6,
      far: 1e10,
      make: (length) =>
        viewed(
          { vars: { a: 'x'.repeat(500_000) }, blocks: [text(`{{ q }}${'{{a}}'.repeat(length / 500_000)}`)] },
          '?q=1',
        ),
    },
  },
  requestValueBytes: {
    'a query value': { far: 15_000, make: (bytes) => viewed(text('{{ q }}'), `?q=${'x'.repeat(bytes)}`) },
  },
  routeBytes: { 'a route': { far: 1e6, make: (bytes) => page({ route: '/'.padEnd(bytes, 'r'), blocks: [] }) } },
  modelCalls: {
    'llm blocks': { far: 4000, make: (count) => page(times(count, (n) => block('llm', { prompt: `p${n}` }))) },
  },
  streamedText: {
    'a long answer': {
      far: 1e9,
      make: (length) => viewed(block('llm', { prompt: `text ${length}`, cache: false }), '?_stream=0'),
    },
  },
  streamSeconds: {
    'a timeout': {
      far: 1e9,
      words: `<=${LIMITS.streamSeconds.max}`,
      make: (timeout) => page(block('llm', { prompt: 'p', timeout })),
    },
  },
  replyBytes: {
    'a stream of comments': {
      below: 33e6,
      above: 34e6,
      far: 1e10,
      make: (bytes) => viewed(block('llm', { prompt: `comments ${bytes}`, cache: false }), '?_stream=0'),
    },
  },
  datasetRows: {
    CSV: { far: 20e6, make: (count) => dataset(`a\n${'1\n'.repeat(count)}`, 'text/csv') },
    'JSON Lines': { far: 6e6, make: (count) => dataset('{"a":1}\n'.repeat(count), 'application/x-ndjson') },
    JSON: { far: 6e6, make: (count) => dataset(`[${'{"a":1},'.repeat(count - 1)}{"a":1}]`) },
    RowMultiplierBlock: { far: 1e12, make: (count) => run([multiplier(count)]) },
  },
  datasetBytes: {
    'JSON Lines': {
      below: 49.9e6,
      above: 50.1e6,
      far: 100e6,
      make: (bytes) => dataset(`{"a":"${'x'.repeat(99_991)}"}\n`.repeat(bytes / 100_000), 'application/x-ndjson'),
    },
    CSV: {
      below: 49.9e6,
      above: 50.1e6,
      far: 100e6,
      make: (bytes) => dataset(`a,b\n${`1,’${'x'.repeat(9994)}\n`.repeat(bytes / 10_000)}`, 'text/csv'),
    },
  },
  missingCells: {
    'JSON rows with a key each': {
      below: 1000,
      above: 1002,
      far: 20_000,
      make: (count) => dataset(JSON.stringify(times(count, (n) => ({ [`k${n}`]: 1 })))),
    },
    'short CSV rows': {
      below: 1000,
      above: 1002,
      far: 20_000,
      make: (count) =>
        dataset([times(count, (n) => `k${n}`).join(), ...times(count, () => '1,2')].join('\n'), 'text/csv'),
    },
  },
  workbookBytes: {
    'a stated size': { below: 1e6, far: 4e9, make: (bytes) => dataset(statingSize(bytes), XLSX) },
  },
  workbookMemory: {
    'shared strings': {
      below: 39e6,
      above: 41e6,
      far: 100e6,
      make: (bytes) =>
        dataset(
          workbook(row(textCell('a')), { strings: `<si><t>${'x'.repeat(1e5)}</t></si>`.repeat(bytes / 1e5) }),
          XLSX,
        ),
    },
  },
  markdownText: {
    'a value': {
      below: 262_000,
      above: 263_000,
      far: 900_000,
      make: (length) =>
        viewed({
          context: { a: { from: 'query:a', default: 'a' } },
          blocks: [block('markdown', { content: `{{ a }}${'*x '.repeat(length / 3)}` })],
        }),
    },
  },
  rowBytes: {
    'a column’s name': { below: 1_048_000, far: 10e6, make: (bytes) => dataset(`[{"${'x'.repeat(bytes)}":1}]`) },
    'one cell': { below: 1_048_000, far: 10e6, make: (bytes) => dataset(`[{"a":"${'x'.repeat(bytes)}"}]`) },
    'a CSV cell': { below: 1_048_000, far: 40e6, make: (bytes) => dataset(`a\n"${'x'.repeat(bytes)}"`, 'text/csv') },
  },
  boundRows: {
    'a limit': { far: 1e9, make: (limit) => page({ data: { rows: { dataset: 'one', limit } }, blocks: [] }) },
  },
  bindings: {
    data: {
      far: 30_000,
      make: (count) =>
        page({ data: Object.fromEntries(times(count, (n) => [`d${n}`, { dataset: 'one' }])), blocks: [] }),
    },
  },
  urlBytes: {
    'a long text': { far: 50e6, make: (bytes) => fetched((call) => call.json('x'.repeat(bytes - 2))) },
  },
  urlSeconds: {
    'a late answer': {
      below: 0.1,
      above: 8,
      far: 1e6,
      seconds: 8,
      make: (seconds) => fetched((call) => setTimeout(() => call.json([]), seconds * 1000).unref()),
    },
  },
  runConcurrency: { 'a run': { far: 1e9, make: (max_concurrency) => run([multiplier(1)], {}, { max_concurrency }) } },
  flowRows: {
    // On the Worker the limit on a dataset comes first, so this one is tried in Node.
    RowMultiplierBlock: {
      far: 1e12,
      make: (num_samples) => async () => {
        const copies = await createRowBlock('RowMultiplierBlock', { block_name: 'copies', num_samples })
        return copies.generate([{ q: 1 }]).then(() => undefined, String)
      },
    },
  },
  fileBytes: { 'an upload': { far: 50e6, make: (bytes) => (site) => site.putFile('x'.repeat(bytes)) } },
  files: { uploads: { far: 1e6, seconds: 60, make: (count) => (site) => site.fillWithFiles(count) } },
  sitemapPaths: {
    'rows in ten languages': {
      below: 490_000,
      above: 500_010,
      far: 1e6,
      seconds: 60,
      make: (count) => async (site) => {
        const languages = 'en de fr es it nl pl pt sv da'.split(' ')
        const data = { row: { dataset: site.name, where: { id: '{{ id }}' }, one: true } }
        await site.put('/settings/site', '{ "url": "https://shop.example" }')
        await dataset(['id', ...times(count / languages.length, String)].join('\n'), 'text/csv')(site)
        await page({ route: `/${site.name}/:language/:id`, languages, data, blocks: [] })(site)
        return site.view('', '/sitemap.xml')
      },
    },
  },
  templateSteps: {
    'a range': { far: 1e12, make: (count) => prompted(`{{ q }}{{ range(${count}) | length }}`) },
    'nested loops': {
      below: 998_001,
      above: 1e6,
      far: 1e10,
      make: (count) =>
        prompted(`{{ q }}${`{% for a in range(${Math.sqrt(count)}) %}`.repeat(2)}{% endfor %}{% endfor %}`),
    },
  },
  templateDepth: {
    // A bracket is several levels.
    brackets: { below: 100, far: 1e4, make: (count) => prompted(`{{ ${'('.repeat(count)}q${')'.repeat(count)} }}`) },
  },
  templateText: { 'a repeat': { far: 1e12, make: (length) => prompted(`{{ q }}{{ ("x" * ${length}) is string }}`) } },
  patternLength: {
    'a $regex': { far: 1e6, make: (length) => page({ ...text('x'), when: { q: { $regex: 'a'.repeat(length) } } }) },
  },
}

/** The cases as a list, with their amounts filled in. */
export const limitCases = Object.entries(LIMIT_CASES).flatMap(([limit, ways]) =>
  Object.entries(ways).map(([way, given]) => ({
    limit,
    way,
    below: LIMITS[limit].max,
    above: LIMITS[limit].max + 1,
    words: overLimit(limit),
    ...given,
  })),
)
