import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { catalogue as entries } from '../../src/core/registry/json-schema.ts'
import { partialsFrom } from '../../src/render/check/check-page.ts'
import { inlineDefinitions } from '../../src/studio/api/json-schema.ts'
import { duplicate } from '../../src/studio/editor/edits.ts'
import { flatten, valueAt } from '../../src/studio/editor/tree.ts'
import { experimentsIn } from '../../src/studio/experiments/find-experiments.ts'
import { seriesOf } from '../../src/studio/experiments/history-series.ts'
import { keepVariant } from '../../src/studio/experiments/keep-variant.ts'
import { goalTakers, makeTest, toName } from '../../src/studio/experiments/make-test.ts'
import { block, faultsOf, markupOf, text } from '../support/blocks.ts'
import { experiment, variant } from '../support/experiments.ts'

const catalogue = () =>
  new Map(entries().map((entry) => [entry.type, { ...entry, schema: inlineDefinitions(entry.schema) }]))
const keep = (blocks, name, row = undefined) => keepVariant({ blocks }, 'hero', { name, row }, catalogue()).blocks
const button = (label, more = {}) => block('button', { label, href: '/', ...more })
const ofRows = (children) =>
  experiment({ variants: { items: '{{ rows }}', as: 'line', name: '{{ line.id }}', children } })

test('a duplicate’s experiments get new keys, and those that shared one still do', () => {
  const blocks = [block('section', { children: [experiment(), experiment(), experiment({ key: 'other' })] })]
  const keys = experimentsIn(duplicate({ blocks }, 'blocks.0').document).map(({ key }) => key)
  const [hero, other] = [expect.stringMatching(/^hero-\w+$/), expect.stringMatching(/^other-\w+$/)]
  expect(keys).toEqual(['hero', 'hero', 'other', hero, keys[3], other])
})

test('the tree has the blocks of listed variants and of rows', () => {
  const rows = flatten({ blocks: [experiment(), ofRows([text('row')])] }, catalogue())
  expect(rows.map(({ summary, opens }) => [summary, opens])).toEqual([
    ['hero', undefined],
    ['a', 'a'],
    ['b', 'b'],
    ['hero', undefined],
    ['row', 'Variants'],
  ])
})

test('a definition that refers to itself is put in place once', () => {
  const node = { $ref: '#/$defs/0' }
  expect(inlineDefinitions({ properties: { node }, $defs: { 0: { type: 'array', items: node } } })).toEqual({
    properties: { node: { type: 'array', items: {} } },
  })
})

describe('making a test', () => {
  test('both variants get the goal, the experiment gets the condition, and the copy is selected', async () => {
    const when = { device: 'mobile' }
    const page = { blocks: [text('before'), block('section', { children: [button('Buy')] }, when)] }
    const reachedBy = 'blocks.1.properties.children.0'
    const { document, selected } = makeTest(page, 'blocks.1', { key: 'hero', goal: 'buy', reachedBy })
    const copy = block('section', { children: [button('Buy', { goal: 'buy' })] })
    const variants = ['original', 'challenger'].map((name) => ({ name, children: [copy] }))
    expect(document.blocks).toEqual([text('before'), block('experiment', { key: 'hero', goal: 'buy', variants }, when)])
    expect(selected).toBe('blocks.1.properties.variants.1.children.0')
    expect(valueAt(document, selected)).toEqual(copy)
    expect(await faultsOf(document)).toEqual([])
    expect(keep(document.blocks, 'original')).toEqual([text('before'), { ...copy, when }])
  })

  test.each(['blocks.0', 'blocks.0.properties.children.0'])('a test of %s in an overlay can be kept', async (path) => {
    const page = { overlay: true, blocks: [block('region', { select: 'h1', children: [text('Tea')] })] }
    const { document } = makeTest(page, path, { key: 'hero', goal: 'buy' })
    expect(await faultsOf(document)).toEqual([])
    expect(keep(document.blocks, 'challenger')).toEqual(page.blocks)
  })

  test('the goal is offered to no block that has one or that lies in another experiment', () => {
    const other = experiment({ variants: [{ name: 'a', children: [button('in a test')] }] })
    const page = { blocks: [button('free'), button('taken', { goal: 'x' }), other, button('tested')] }
    const takers = goalTakers(page, 'blocks.3', flatten(page, catalogue()), catalogue())
    expect(takers.map(({ summary }) => summary)).toEqual(['tested', 'free'])
  })

  test('any words give a name that a goal may have, or none', () => {
    expect([' Sign up, café! ', '登録'].map(toName)).toEqual(['sign-up-cafe', ''])
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme', size: 'medium' }), (words) => /^(\w[\w-]{0,63})?$/.test(toName(words))),
    )
  })
})

describe('keeping a variant', () => {
  test('replaces each experiment with the key, wherever it is, and no other', () => {
    const two = experiment({ variants: [variant('a'), { name: 'b', children: [text('1'), text('2')] }] })
    const other = (children) => experiment({ key: 'other', variants: [{ name: 'b', children }] })
    const region = (children) => block('region', { select: 'h1', children })
    expect(keep([two, region([experiment(), text('end')]), other([two]), region(two)], 'b')).toEqual([
      text('1'),
      text('2'),
      region([text('b'), text('end')]),
      other([text('1'), text('2')]),
      region([text('1'), text('2')]),
    ])
  })

  test('a block keeps its own condition under the experiment’s', async () => {
    const placed = { ...experiment({ variants: [{ name: 'a', children: [text('x', { m: 1 })] }] }), when: { n: 1 } }
    const visitors = [{ n: 1, m: 1 }, { n: 1 }, { m: 1 }]
    expect(await Promise.all(visitors.map((vars) => markupOf(keep([placed], 'a'), vars)))).toEqual(['<p>x</p>', '', ''])
  })

  test('a variant that an experiment lacks is an error', () => {
    expect(() => keep([experiment()], 'c')).toThrow('no variant named "c"')
    expect(() => keep([ofRows([text('x')])], 'c')).toThrow('no variant named "c"')
  })

  test('a row is written into plain texts', () => {
    const children = [text('{{ line.text }}!'), button('For {{ city }}')]
    expect(keep([ofRows(children)], 'x', { id: 'x', text: 'Tea' })).toEqual([text('Tea!'), button('For {{ city }}')])
  })

  const options = { partials: partialsFrom(() => text('{{ line.text }}')) }
  const cell = fc
    .array(fc.constantFrom('{', '}', '{{ city }}', '\\', '*a*', '<b>', '[a](/b)', ' ', 'é'))
    .map((parts) => parts.join(''))
  test.each([
    ['a text', text('{ {{ LINE.text }}{')],
    ['Markdown', block('markdown', { content: '# {{ line.text }}' })],
    ['a filter', text('{{ line.text | upper }}')],
    ['a text with another variable', text('{{ line.text }}{{ city }}')],
    ['an address', button('Go', { href: '/?q={{ line.text }}' })],
    ['a condition', text('shown', { 'line.id': 'x' })],
    ['a partial', block('partial', { name: 'slogan' })],
  ])('a kept row looks as its variant did, in %s', async (_, child) => {
    const looksTheSame = fc.asyncProperty(cell, async (content) => {
      const row = { id: 'x', text: content }
      const tested = { vars: { rows: [row] }, blocks: [ofRows([child])] }
      const markup = (page) => markupOf(page, { city: 'Oslo' }, options)
      expect(await markup(keep(tested.blocks, 'x', row))).toBe(await markup(tested))
    })
    await fc.assert(looksTheSame, { numRuns: 40 })
  })
})

test('the chart has rates so far, and each period’s own shares', () => {
  const history = [
    { time: '1970-01-01T00:00:00Z', visitors: [10, 0], conversions: [1, 0] },
    { time: '1970-01-01T01:00:00Z', visitors: [20, 30], conversions: [4, 15] },
  ]
  expect(seriesOf(history, 'Rate')).toEqual([
    [0, 3600],
    [0.1, 0.2],
    [null, 0.5],
  ])
  expect(seriesOf(history, 'Share of traffic').slice(1)).toEqual([
    [1, 0.25],
    [0, 0.75],
  ])
})
