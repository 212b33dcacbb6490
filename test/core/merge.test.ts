import fc from 'fast-check'
import { expect, test } from 'vitest'
import { merge } from '../../src/core/values/merge.ts'
import { atLeast } from '../support/fuzz.ts'

const text = (content, more = {}) => ({ type: 'text', properties: { content, ...more } })
const section = (title, ...children) => ({ type: 'section', properties: { title, children } })
const page = (...blocks) => ({ blocks })
const [A, B, C, D, X, Y] = [...'ABCDXY'].map((letter) => text(letter))
const LINE = { type: 'divider' }
const big = (block) => text(block.properties.content, { size: 'large' })
const choosing = (side, ...versions) => {
  const choices = {}
  for (;;) {
    const { document, clashes } = merge(...versions, choices)
    const open = clashes.find(({ id }) => !choices[id])
    if (!open) return document
    choices[open.id] = side
  }
}

test.each([
  ['edits of neighbours', [A, B], [X, B], [A, Y], [X, Y]],
  ['two fields of one block', [A], [X], [big(A)], [big(X)]],
  ['an insert above an edit', [A, B], [X, A, B], [A, big(B)], [X, A, big(B)]],
  ['an insert after a deleted block', [A, B, C], [A, B, X, C], [A, C], [A, X, C]],
  ['the same insert', [A, B], [A, X, big(B)], [A, X, B], [A, X, big(B)]],
  ['the same delete', [A, B, C], [A, big(C)], [A, C], [A, big(C)]],
  ['a move and an edit of the moved block', [A, B, C], [C, A, B], [A, B, X], [X, A, B]],
  ['two moves', [A, B, C, D], [B, A, C, D], [A, B, D, C], [B, A, D, C]],
  ['equal blocks', [A, LINE, B, LINE, C], [A, B, LINE, C], [A, LINE, B, LINE, X], [A, B, LINE, X]],
  ['children', [section('S', A, B)], [section('S', X, B)], [section('T', A, B, Y)], [section('T', X, B, Y)]],
  ['a move into a section, and an edit', [section('S'), A], [section('S', A)], [section('S'), X], [section('S', X)]],
  ['a move into a new section, and an edit', [A, B], [section('S', A), B], [X, B], [section('S', X), B]],
  ['a move out of a section, and an edit', [section('S', A)], [section('S'), A], [section('S', X)], [section('S'), X]],
])('merges %s', (_name, base, one, other, expected) => {
  for (const [mine, theirs] of [
    [one, other],
    [other, one],
  ])
    expect(merge(page(...base), page(...mine), page(...theirs))).toEqual({ document: page(...expected), clashes: [] })
})

test('keeps what both added at one place, and merges keys, whatever their names', () => {
  expect(merge(page(A), page(A, X), page(A, Y)).document).toEqual(page(A, Y, X))
  const mine = JSON.parse('{ "vars": { "__proto__": 1 }, "lang": "en" }')
  const { document } = merge({ title: 'Old', lang: 'en' }, mine, { title: 'Old', vars: { constructor: null } })
  expect(JSON.stringify(document)).toBe('{"vars":{"__proto__":1,"constructor":null}}')
})

test.each([
  ['one field', 'value', [A], [X], [Y]],
  ['a delete and an edit', 'value', [A, B], [A], [A, big(B)]],
  ['a deleted section and a new child', 'value', [section('S', A)], [], [section('S', A, X)]],
  ['one block moved up and down', 'order', [A, B, C], [B, A, C], [A, C, B]],
  ['a move and a delete', 'place', [section('S'), A], [section('S', A)], [section('S')]],
  [
    'one block moved into two sections',
    'place',
    [section('S'), section('T'), A],
    [section('S', A), section('T')],
    [section('S'), section('T', A)],
  ],
])('reports a clash over %s, and takes either side', (_name, over, ...lists) => {
  const [base, mine, theirs] = lists.map((blocks) => page(...blocks))
  expect(merge(base, mine, theirs).clashes.map((clash) => clash.over)).toEqual([over])
  expect([choosing('mine', base, mine, theirs), choosing('theirs', base, mine, theirs)]).toEqual([mine, theirs])
})

test('decides each clash by itself, and keeps the rest of both edits', () => {
  const versions = [page(A, B, C), page(text('A1'), text('B1'), C), page(text('A2'), text('B2'), big(C))]
  const [first, second] = merge(...versions).clashes
  expect(first).toMatchObject({ path: ['blocks', 0, 'properties', 'content'], mine: 'A1', theirs: 'A2' })
  expect(merge(...versions, { [first.id]: 'theirs', [second.id]: 'mine' }).document).toEqual(
    page(text('A2'), text('B1'), big(C)),
  )
})

const step = (kinds) =>
  fc.record({ kind: fc.constantFrom(...kinds), one: fc.nat(50), other: fc.nat(50), at: fc.nat(50) })
const ALL = ['insert', 'nest', 'delete', 'move', 'rewrite', 'resize']
const steps = fc.array(step(ALL), { maxLength: 4 })
const bases = fc.array(step(['insert', 'insert', 'nest']), { minLength: 2, maxLength: 10, size: 'max' })
const listsIn = (list) => [
  list,
  ...list.flatMap(({ properties }) => (properties.children ? listsIn(properties.children) : [])),
]
const blocksIn = (document) => listsIn(document.blocks).flat()
const wordsIn = (document) => JSON.stringify(document).match(/(base|mine|theirs)\d+/g) ?? []

/** Edits a copy. Every text that it writes is a word that nothing else has. */
function edited(document, todo, author) {
  const copy = structuredClone(document)
  for (const [number, { kind, one, other, at }] of todo.entries()) {
    const word = `${author}${number}`
    const pick = (items, index) => items[index % items.length]
    const put = (block) => {
      const list = pick(listsIn(copy.blocks), other)
      list.splice(at % (list.length + 1), 0, block)
    }
    const block = pick(blocksIn(copy), one)
    const home = listsIn(copy.blocks).find((list) => list.includes(block))
    if (kind === 'insert') put(text(word))
    else if (kind === 'nest') put(section(word))
    else if (!block) continue
    else if (kind === 'rewrite') block.properties[block.type === 'text' ? 'content' : 'title'] = word
    else if (kind === 'resize') block.properties.size = word
    else home.splice(home.indexOf(block), 1)
    if (kind === 'move') put(block)
  }
  return copy
}

const edits = fc.tuple(bases, steps, steps).map(([first, mine, theirs]) => {
  const base = edited(page(), first, 'base')
  return [base, edited(base, mine, 'mine'), edited(base, theirs, 'theirs')]
})

test('an edit that only one side made, or both alike, is the result', () => {
  fc.assert(
    fc.property(edits, ([base, mine]) => {
      for (const sides of [
        [mine, base],
        [base, mine],
        [mine, mine],
      ])
        expect(merge(base, ...sides)).toEqual({ document: mine, clashes: [] })
    }),
  )
})

test('nothing that either side wrote is lost, unless a clash shows it and it is chosen against', () => {
  fc.assert(
    fc.property(edits, (versions) => {
      const [, mine, theirs] = versions
      const { document, clashes } = merge(...versions)
      const writtenBy = (side, version) => wordsIn(version).filter((word) => word.startsWith(side))
      expect(wordsIn([document, clashes])).toEqual(expect.arrayContaining(writtenBy('theirs', theirs)))
      for (const [side, version] of Object.entries({ mine, theirs }))
        expect(wordsIn(choosing(side, ...versions))).toEqual(expect.arrayContaining(writtenBy(side, version)))
    }),
    atLeast(1000),
  )
})

test('without a clash, what both kept is there', () => {
  fc.assert(
    fc.property(edits, ([base, mine, theirs]) => {
      const { document, clashes } = merge(base, mine, theirs)
      fc.pre(clashes.length === 0)
      const kept = wordsIn(base).filter((word) => wordsIn(mine).includes(word) && wordsIn(theirs).includes(word))
      expect(wordsIn(document)).toEqual(expect.arrayContaining(kept))
    }),
    atLeast(1000),
  )
})

test('any one change merges with an edit of another block as if it had been made after it', () => {
  fc.assert(
    fc.property(bases, step(ALL), fc.nat(50), (first, change, index) => {
      const base = edited(page(), first, 'base')
      const mine = edited(base, [change], 'mine')
      const untouched = blocksIn(base).filter(
        (block) =>
          block.type === 'text' && blocksIn(mine).some((other) => JSON.stringify(other) === JSON.stringify(block)),
      )
      fc.pre(untouched.length > 0)
      const word = untouched[index % untouched.length].properties.content
      const rewrite = (document) => JSON.parse(JSON.stringify(document).replace(`"${word}"`, '"theirs0"'))
      expect(merge(base, mine, rewrite(base))).toEqual({ document: rewrite(mine), clashes: [] })
      expect(merge(base, rewrite(base), mine)).toEqual({ document: rewrite(mine), clashes: [] })
    }),
    atLeast(1000),
  )
})
