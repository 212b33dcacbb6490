import { isRecord, mapValues, omit, type Properties } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { toWords } from '../ui/format.ts'

/** A schema without its "or null". */
export function simplify(schema: Schema): Schema {
  const [only, second] = schema.anyOf?.filter(({ type }) => type !== 'null') ?? []
  if (only && !second) return { ...simplify(only), ...omit({ ...schema }, ['anyOf']) }
  const types = [schema.type ?? []].flat().filter((type) => type !== 'null')
  return types.length === 1 ? { ...schema, type: types[0] } : schema
}

/** What a value looks like in a form: one control, a list of fields, or a group of named ones. */
export type Form = 'single' | 'array' | 'object'

export function formOf(value: unknown): Form {
  return Array.isArray(value) ? 'array' : isRecord(value) ? 'object' : 'single'
}

/** The schemas that a value may follow. Where any value will do, there is one for each form. */
function alternatives(schema: Schema): Schema[] {
  const isOpen = !schema.type && !schema.enum && schema['x-field'] !== 'variable'
  return schema.anyOf ?? (isOpen ? [{}, { type: 'array' }, { type: 'object' }] : [])
}

function takes(form: Form): (schema: Schema) => boolean {
  return ({ type }) => (type === 'array' || type === 'object' ? type : 'single') === form
}

/** The forms that an author can switch between. A choice of only a list or an object is left to the value. */
export function formsOf(schema: Schema): Form[] {
  const forms = (['single', 'array', 'object'] as const).filter((form) =>
    alternatives(simplify(schema)).some(takes(form)),
  )
  return forms.length > 1 && forms.includes('single') ? forms : []
}

/** A value in another form, which keeps as much of it as fits. */
export function inForm(form: Form, value: unknown, schema: Schema): unknown {
  const single = [value].flat().find((item) => item !== '' && formOf(item) === 'single')
  if (form === 'single') return single
  if (form === 'array') return [value ?? []].flat()
  const { properties = {}, required = [] } = narrow(schema, {})
  const keys = required.length > 0 ? required : Object.keys(properties).slice(0, 1)
  const start = (key: string): unknown => (typeof single === 'string' ? single : initialValue(properties[key] ?? {}))
  return Object.fromEntries(keys.map((key) => [key, start(key)]))
}

/** Picks the alternative that matches a value, so that the form can show its fields. */
export function narrow(given: Schema, value: unknown): Schema {
  const schema = simplify(given)
  const all = alternatives(schema)
  // Where only lists and objects will do, an empty field would otherwise ask for JSON.
  const form = value === undefined && !all.some(takes('single')) ? 'object' : formOf(value)
  const [match, second] = all.filter(takes(form))
  return match && (!second || form !== 'single') ? { ...match, ...omit({ ...schema }, ['anyOf']) } : schema
}

/** One more item for a list. Where any value will do, it has the form of the last. */
export function nextItem(schema: Schema, items: unknown[]): unknown {
  const last = items.at(-1)
  if (schema.type || formOf(last) === 'single') return initialValue(schema)
  const emptied = (value: unknown): unknown =>
    isRecord(value) ? mapValues(value, emptied) : Array.isArray(value) ? value.map(emptied) : ''
  return emptied(last)
}

/** What the studio calls a type of block. */
export function blockTitle(type: string, schema: Schema | undefined): string {
  return schema?.title ?? toWords(type)
}

export function holdsBlocks(schema: Schema): boolean {
  return ['blocks', 'branch'].includes(simplify(schema)['x-field'] ?? '')
}

/** A value to start from: what the schema requires, filled in so that something shows at once. */
export function initialValue(given: Schema, name = ''): unknown {
  const schema = simplify(given)
  const { type, items, properties = {}, required = [] } = schema
  if (schema.default !== undefined) return schema.default
  if (schema['x-field'] === 'condition') return {}
  if (schema.enum) return schema.enum[0]
  if (!type && schema.anyOf?.[0]) return initialValue(schema.anyOf[0], name)
  if (schema['x-field'] === 'url') return '/'
  if (type === 'number' || type === 'integer') return schema.minimum ?? 0
  if (type === 'boolean') return false
  if (type === 'array') return items?.properties && !holdsBlocks(schema) ? [initialValue(items)] : []
  if (type === 'object') {
    // A block whose Markdown may instead come from data requires neither, but needs one of them.
    const keys = required.length === 0 && properties.content?.['x-field'] === 'markdown' ? ['content'] : required
    return Object.fromEntries(keys.map((key) => [key, initialValue(properties[key] ?? {}, key)]))
  }
  return ['text', 'markdown', 'prompt'].includes(schema['x-field'] ?? '') && name ? `New ${name}` : ''
}

/** An object's schema with only these properties, in this order. */
export function pick(schema: Schema, keys: string[]): Schema {
  return { ...schema, properties: Object.fromEntries(keys.map((key) => [key, schema.properties?.[key] ?? {}])) }
}

/** An object's schema with more said about one property, which may lie deeper, as `theme.accent` does. `*` is any name. */
function refineAt(schema: Schema, path: string, more: Schema): Schema {
  const [key = '', ...rest] = path.split('.')
  const inner = key === '*' ? schema.additionalProperties : schema.properties?.[key]
  if (typeof inner !== 'object') return schema
  const refined = rest.length > 0 ? refineAt(inner, rest.join('.'), more) : { ...inner, ...more }
  if (key === '*') return { ...schema, additionalProperties: refined }
  return { ...schema, properties: { ...schema.properties, [key]: refined } }
}

/** A schema with more said about some of its properties, by their paths. */
export function refine(schema: Schema, refinements: Record<string, Schema>): Schema {
  return Object.entries(refinements).reduce((whole, [path, more]) => refineAt(whole, path, more), schema)
}

/** The keys of an object's schema, but for some. */
export function keysBesides(schema: Schema, keys: string[]): string[] {
  return Object.keys(schema.properties ?? {}).filter((key) => !keys.includes(key))
}

/** A copy with one key set, or removed if the value is `undefined`. The keys keep their order. */
export function withKey(record: Properties, key: string, value: unknown): Properties {
  return value === undefined ? omit(record, [key]) : { ...record, [key]: value }
}
