import { listAt, numberAt, own, textAt } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { holdsBlocks, simplify } from '../forms/schema.ts'
import { toWords } from '../ui/format.ts'
import { PLACEHOLDER_IMAGE, paragraph } from './examples.ts'

const BY_FORMAT: Record<string, string> = {
  email: 'hello@example.com',
  uri: 'https://example.com/',
  date: '2030-01-31',
  time: '09:30:00',
  'date-time': '2030-01-31T09:30:00Z',
  uuid: '00000000-0000-4000-8000-000000000000',
}
/** Tried in turn against a pattern. */
const SAMPLES = ['example', '#4f5bd5', 'EUR', 'DE', '12345', '1', 'A1', '/', ...Object.values(BY_FORMAT)]
const USUAL_NUMBER = 3
const USUAL_ITEMS = 2

/** A value that a schema accepts, as far as its keywords tell: all that it requires, and nothing else. */
export function exampleOf(given: Schema, name = ''): unknown {
  const schema = simplify(given)
  const { type, items = {}, properties = {}, required = [], 'x-field': field } = schema
  const stated = listAt(schema, 'examples')[0] ?? schema.default ?? own(schema, 'const') ?? schema.enum?.[0]
  if (stated !== undefined) return stated
  if (holdsBlocks(schema)) return [paragraph('Write something here.')]
  if (field === 'condition') return { device: 'mobile' }
  if (field === 'variable') return 'country'
  if (field === 'url') return schema['x-media'] === 'image' ? PLACEHOLDER_IMAGE : '/'
  const [option] = schema.anyOf ?? listAt(schema, 'oneOf').filter(isSchema)
  if (!type && option) return exampleOf(option, name)
  switch ([type].flat()[0]) {
    case 'number':
    case 'integer':
      return numberFor(schema)
    case 'boolean':
      return false
    case 'array': {
      const length = Math.min(Math.max(USUAL_ITEMS, schema.minItems ?? 0), numberAt(schema, 'maxItems') ?? Infinity)
      const listed = listAt(items).filter(isSchema)
      if (listed.length > 0) return listed.map((item) => exampleOf(item, name))
      return Array.from({ length }, (_, index) => exampleOf(items, `${name.replace(/s$/, '')} ${index + 1}`))
    }
    case 'object':
      return Object.fromEntries(required.map((key) => [key, exampleOf(properties[key] ?? {}, key)]))
    default:
      return textFor(schema, name)
  }
}

function isSchema(value: unknown): value is Schema {
  return typeof value === 'object' && value !== null
}

function numberFor(schema: Schema): number {
  const step = numberAt(schema, 'multipleOf')
  const [above = -Infinity, below = Infinity] = [
    numberAt(schema, 'exclusiveMinimum'),
    numberAt(schema, 'exclusiveMaximum'),
  ]
  const [least, most] = [schema.minimum ?? above, numberAt(schema, 'maximum') ?? below]
  const near = [USUAL_NUMBER, least, least + 1, most, most - 1, (least + most) / 2]
  return (
    near
      .map((number) => (step ? Math.ceil(number / step) * step : number))
      .find((number) => number >= least && number <= most && number > above && number < below) ?? USUAL_NUMBER
  )
}

function textFor(schema: Schema, name: string): string {
  const [least = 0, most = Infinity] = [numberAt(schema, 'minLength'), numberAt(schema, 'maxLength')]
  const words = (schema.title ?? (toWords(name) || 'Text')).padEnd(least, ' and more').slice(0, most)
  const samples = [own(BY_FORMAT, textAt(schema, 'format') ?? ''), words, ...SAMPLES].filter(
    (one) => typeof one === 'string',
  )
  const pattern = patternOf(schema)
  return samples.find((text) => text.length >= least && text.length <= most && (pattern?.test(text) ?? true)) ?? words
}

function patternOf(schema: Schema): RegExp | undefined {
  try {
    return new RegExp(textAt(schema, 'pattern') ?? '', 'u')
  } catch {
    // It was written for other flags. The render of the example tells whether it fits.
    return undefined
  }
}
