import { Context } from 'edgeblocks'
import { expect, test } from 'vitest'

test('names are stored in upper case and read in any', () => {
  const context = new Context({ Name: 'Ada' })
  context.set('größe', 3)
  expect(context.get('nAME')).toBe('Ada')
  expect(context.vars).toEqual({ NAME: 'Ada', GRÖSSE: 3 })
})

test('values are copied on the way in and out', () => {
  const user = { tags: ['a'], seen: new Set([1]) }
  const context = new Context({ user })
  user.tags.push('b')
  context.vars.USER.seen.add(2)
  expect(context.get('user')).toEqual({ tags: ['a'], seen: new Set([1]) })
})

test('extra is a shallow copy, and no variable', () => {
  const client = {}
  const context = new Context({}, { client })
  context.extra.other = 1
  expect(Object.keys(context.extra)).toEqual(['client'])
  expect(context.extra.client).toBe(client)
  expect(context.get('client')).toBeUndefined()
})

test('names of Object.prototype are ordinary names', () => {
  const context = new Context(JSON.parse('{"__proto__": {"polluted": 1}, "a": {"__proto__": {"x": 1}}}'))
  expect(context.get('constructor')).toBeUndefined()
  expect(context.get('__proto__')).toEqual({ polluted: 1 })
  expect(context.get('a').x).toBeUndefined()
})
