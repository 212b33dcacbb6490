import * as v from 'valibot'
import { expect, test } from 'vitest'
import '../../blocks/index.ts'
import '../../site/blocks/stock-badge.ts'
import '../../site/blocks/tea-tin.ts'
import { field } from '../../src/core/blocks/field.ts'
import { shapeOf } from '../../src/core/blocks/shape.ts'
import { describeProperties } from '../../src/core/registry/describe-properties.ts'
import { catalogue, describeSchema } from '../../src/core/registry/json-schema.ts'
import { ScheduleSchema } from '../../src/runs/requests/schedule.ts'
import { pages } from '../../src/site/kinds/pages.ts'
import { settings } from '../../src/site/kinds/settings.ts'

const NEVER_SHOWN = ['.$schema', '.format']

/** The places where a form would have to show a key or a value as it is written. */
function unworded(schema, path = '', names = schema['x-choices']) {
  if (['blocks', 'branch'].includes(schema['x-field'])) return []
  const { properties = {}, items, additionalProperties, anyOf = [], $defs = {} } = schema
  const fields = [...Object.entries(properties), ...(items ? [['[]', items]] : [])]
    .map(([key, inner]) => [`${path}.${key}`, inner])
    .filter(([at, inner]) => !(NEVER_SHOWN.includes(at) && !inner.enum))
  return [
    ...(schema.enum ?? []).filter((one) => typeof one === 'string' && !names?.[one]).map((one) => `${path}=${one}`),
    ...fields.flatMap(([at, inner]) => [...(inner.title ? [] : [at]), ...unworded(inner, at)]),
    ...[...anyOf, ...Object.values($defs)].flatMap((inner) => unworded(inner, path, names)),
    ...(typeof additionalProperties === 'object' ? unworded(additionalProperties, `${path}.*`) : []),
  ]
}

const blocks = catalogue().filter(({ kind }) => kind === 'block')

test.each([
  ...blocks.map(({ type, schema }) => [type, schema]),
  ['a page', describeSchema(pages.schema)],
  ['the settings', describeSchema(settings.schema)],
  ['a schedule', describeSchema(ScheduleSchema)],
])('every field, item and choice of %s has a title', (_name, schema) => {
  expect(unworded(schema)).toEqual([])
})

test('a field, an item or a choice without a title is found', () => {
  const schema = v.object({ size: v.picklist(['xl']), tags: field.titled('Tags', v.array(v.string())) })
  expect(unworded(describeSchema(schema))).toEqual(['.size', '.size=xl', '.tags.[]'])
})

test('every built-in block has a title', () => {
  expect(blocks.filter(({ category, schema }) => category !== 'shop' && !schema.title)).toEqual([])
})

test('the words reach the JSON Schema and the reference, inside a wrapper or around a pipe', () => {
  const words = { help: 'In grams.', more: true, choices: { 1: 'One' } }
  const weight = v.pipe(v.number(), v.minValue(1))
  const schema = describeSchema(
    v.object({
      a: field.titled('Weight', v.optional(weight), words),
      b: v.optional(field.titled('Weight', weight, words)),
    }),
  )
  const described = {
    type: 'number',
    minimum: 1,
    title: 'Weight',
    description: 'In grams.',
    'x-more': true,
    'x-choices': { 1: 'One' },
  }
  expect(schema.properties).toEqual({ a: described, b: described })
  expect(describeProperties(schema)[0]).toEqual({ name: 'a', type: 'number', initial: '', note: 'Weight. In grams.' })
})

test('a title leaves a text uninspected and a printed URL printed', () => {
  expect(shapeOf(field.titled('Text', field.text()))).toMatchObject({ field: 'text', inspected: false })
  for (const url of [field.url({ printed: true }), v.optional(field.url({ printed: true }))])
    expect(shapeOf(field.titled('Link', url)).isPrintedUrl).toBe(true)
})
