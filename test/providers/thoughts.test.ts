import fc from 'fast-check'
import { expect, test } from 'vitest'
import { splitThoughts, ThoughtSplitter } from '../../src/providers/thoughts.ts'
import { atLeast } from '../support/fuzz.ts'

const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((list) => list.join(''))
const cuts = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 })

/** What a watcher is left with, and all that they were ever shown. */
function watch(text, sizes, startsThinking) {
  const seen = { left: '', ever: '' }
  const splitter = new ThoughtSplitter({
    startsThinking,
    onText: (piece) => Object.assign(seen, { left: seen.left + piece, ever: seen.ever + piece }),
    onRetract: () => Object.assign(seen, { left: '' }),
  })
  for (let at = 0, turn = 0; at < text.length; turn++) {
    const size = sizes[turn % sizes.length]
    splitter.push(text.slice(at, at + size))
    at += size
  }
  splitter.end()
  return { ...seen, thoughts: splitter.thoughts?.trim() }
}

test.each([
  ['<think>Use <copy> tags.</think>\n\n<copy>Fresh.</copy>\n', 'Use <copy> tags.', '<copy>Fresh.</copy>'],
  ['Hm.\n</think>\nFresh.', 'Hm.', 'Fresh.'],
  [' [THINK]a[/THINK]<think>b</think>c', 'ab', 'c'],
  ['<think>Never closed', 'Never closed', ''],
  ['<think></think>End with </think>.', '', 'End with </think>.'],
  ['Models write <think>so</think>. ', undefined, 'Models write <think>so</think>. '],
  [' 1 <thi', undefined, ' 1 <thi'],
])('%j is parted', (text, thoughts, answer) => {
  expect(splitThoughts(text)).toEqual({ thoughts, answer })
})

test('any text is parted alike wherever it is cut', () => {
  const text = textOf(
    '<think>',
    '</think>',
    '<thinking>',
    '[THINK]',
    '[/THINK]',
    '<',
    '</th',
    'ink>',
    ' ',
    '\n',
    'a',
    '[',
  )
  fc.assert(
    fc.property(text, cuts, fc.boolean(), (whole, sizes, startsThinking) => {
      const { left, thoughts } = watch(whole, sizes, startsThinking)
      expect({ answer: left, thoughts }).toEqual(splitThoughts(whole, { startsThinking }))
    }),
    atLeast(2000),
  )
})

test('nothing but the answer is ever shown, if the thoughts are opened or expected', () => {
  const thoughts = textOf('secret', '<copy>', '<', '</thin', '\n', '<think>')
  const answer = textOf('tea', ' ', '\n', '<b>', '<', '[1]')
  fc.assert(
    fc.property(thoughts, answer, cuts, fc.boolean(), (hidden, said, sizes, isOpened) => {
      const text = `${isOpened ? '\n<think>' : ''}${hidden}</think>${said}`
      expect(watch(text, sizes, !isOpened).ever).toBe(said.trim())
    }),
    atLeast(2000),
  )
})

test.each([
  ['◁think▷', '◁/think▷'],
  ['[THINK]', '[/THINK]'],
  ['<seed:think>', '</seed:think>'],
])('%s is found when it comes one character at a time', (open, close) => {
  expect(watch(`${open}Hm.${close}Fresh.`, [1])).toEqual({ left: 'Fresh.', ever: 'Fresh.', thoughts: 'Hm.' })
})
