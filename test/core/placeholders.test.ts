import { Context, createBlock, ValidationError } from 'edgeblocks'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseTemplate } from '../../src/core/placeholders/parse.ts'
import { logs } from '../support/logs.ts'
import { hostileText } from '../support/trees.ts'

const fill = async (content, vars) => (await createBlock('text', { content }).build(new Context(vars))).result.content

test.each([
  ['{{name}} {{  NAME }}', { Name: 'Ada' }, 'Ada Ada'],
  ['{{ имя }}{{ 名前 }}{{ नाम }}', { ИМЯ: 'a', 名前: 'b', नाम: 'c' }, 'abc'],
  ['{{ user.name }} {{ items.1 }} {{ USER.NAME }}', { user: { name: 'Ada' }, items: [1, 2] }, 'Ada 2 Ada'],
  ['{{ user.constructor }}{{ user.__proto__ }}{{ user.toString }}', { user: {} }, ''],
  ['{{ a }} {{ b }} {{ c }}', { a: 0, b: false, c: null }, '0 false '],
  ['{{ a }} {{ b }}', { a: [1, 'x'], b: { k: null } }, '[1,"x"] {"k":null}'],
  ['\\{{ a }} {{ a }}', { a: 1 }, '{{ a }} 1'],
  ['{{}} {{"a": 1}} {{{ a }}} {{ open', { a: 1 }, '{{}} {{"a": 1}} {1} {{ open'],
  ['{{ a }}', { a: '{{ b }}', b: 'no' }, '{{ b }}'],
  ['{{ a | default: "x | }}" }}{{ b | default: 1 }}{{ c | upper | default: \'y\' }}', { b: 0 }, 'x | }}0y'],
  ['{{ a | trim | upper }}{{ a | lower }}', { a: ' Éa ' }, 'ÉA éa '],
  ['{{ a | urlencode }} {{ b | json }}', { a: 'a&b \ud800', b: 'q"' }, 'a%26b%20%EF%BF%BD "q\\""'],
  ['{{ n | number }} {{ n | number: 2 }}', { n: 1234.5 }, '1,234.5 1,234.50'],
  ['{{ n | currency: "EUR" }}', { n: '1234.5', language: 'de' }, '1.234,50\u00a0€'],
  ['{{ n | number }} {{ s | number }}', { n: 1000, s: 'many', language: 'not a tag' }, '1,000 many'],
  ['{{ d | date }}; {{ d | date: "long", "Asia/Tokyo" }}', { d: '2026-03-01T23:00:00Z' }, 'Mar 1, 2026; March 2, 2026'],
])('%s', async (content, vars, expected) => {
  expect(await fill(content, vars)).toBe(expected)
})

test('a missing value warns with its name', async () => {
  await fill('{{ user.name }}{{ other | default: "" }}', {})
  expect(logs).toMatchObject([{ level: 'warn', logger: 'edgeblocks.placeholder', variable: 'USER.name' }])
})

test.each([
  ['{{ a | uper }}', 'Did you mean "upper"'],
  ['{{ a | currency }}', 'takes 1 argument'],
  ['{{ a | currency: "euro" }}', 'three letters'],
  ['{{ a | date: "long", "Mars/Base" }}', 'Mars/Base'],
  ['{{ first name }}', 'Expected "|" or "}}"'],
])('%s is refused', (content, message) => {
  expect(() => createBlock('text', { content })).toThrow(message)
})

test('a value is put in as it is, whatever it holds', async () => {
  await fc.assert(
    fc.asyncProperty(hostileText, async (value) => {
      expect(await fill('[{{ a }}]', { a: value })).toBe(`[${value}]`)
    }),
  )
})

test('any text parses or is refused, and escaping its braces gives it back', async () => {
  const piece = fc.constantFrom('{{', '}}', '{', '|', ':', '"', "'", ',', '.', ' ', 'a', 'default', 'date', '1', '\n')
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 14 }), async (pieces) => {
      const source = pieces.join('')
      try {
        parseTemplate(source)
      } catch (error) {
        expect(error).toBeInstanceOf(ValidationError)
      }
      expect(await fill(source.replaceAll('{{', '\\{{'), {})).toBe(source)
    }),
  )
})
