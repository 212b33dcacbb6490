import { lonePlaceholder, type Placeholder, parseTemplate, type Template } from '../../core/placeholders/parse.ts'
import { isRecord, own } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { narrow } from '../forms/schema.ts'
import { toWords } from '../ui/format.ts'

/** A string among a block's properties that the page may show. */
export interface TextProperty {
  path: string
  /** As it is written, with its placeholders; or its default. */
  source: string
  /** A `string` is one that its schema does not call text. It may as well be a key or a colour. */
  kind: 'text' | 'markdown' | 'string'
}

/** The strings of a block's properties, without those of the blocks inside it. */
export function textProperties(given: Schema, written: unknown, path: string): TextProperty[] {
  const schema = narrow(given, written)
  const { 'x-field': field, items = {}, properties = {}, additionalProperties, type, anyOf } = schema
  const value = written ?? schema.default
  if (field && field !== 'text' && field !== 'markdown') return []
  if (typeof value === 'string') {
    // The items of a list and the cells of a table have no type.
    if (field || (!type && !anyOf && !schema.enum))
      return [{ path, source: value, kind: field === 'markdown' ? field : 'text' }]
    const takesText = [schema, ...(anyOf ?? [])].some((option) => option.type === 'string' && !option.enum)
    return takesText && !lonePlaceholder(partsOf(value)) ? [{ path, source: value, kind: 'string' }] : []
  }
  if (Array.isArray(value))
    return value.flatMap((item, index) => (isBlock(item) ? [] : textProperties(items, item, `${path}.${index}`)))
  if (!isRecord(value)) return []
  const others = typeof additionalProperties === 'object' ? additionalProperties : {}
  // A path is dotted, so it cannot name a key with a dot in it.
  return [...new Set([...Object.keys(properties), ...Object.keys(value)])]
    .filter((key) => !key.includes('.') && !isBlock(own(value, key)))
    .flatMap((key) =>
      textProperties(
        Object.hasOwn(properties, key) ? (properties[key] ?? {}) : others,
        own(value, key),
        `${path}.${key}`,
      ),
    )
}

function isBlock(value: unknown): boolean {
  return (
    isRecord(value) &&
    typeof value.type === 'string' &&
    Object.keys(value).every((key) => ['type', 'properties', 'when', 'id'].includes(key))
  )
}

/** A text's words and placeholders. While a placeholder is half typed, it is all words. */
export function partsOf(source: string): Template {
  try {
    return parseTemplate(source)
  } catch {
    return [source]
  }
}

/** The placeholders of a text, each with where it stands. One that is malformed does not hide the others. */
export function placeholdersIn(source: string): { from: number; to: number; name: string }[] {
  return [...source.matchAll(/(?<!\\)\{\{(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[^{}"'\n])*\}\}/g)].flatMap(
    ({ 0: written, index }) => {
      const placeholder = lonePlaceholder(partsOf(written))
      return placeholder ? { from: index, to: index + written.length, name: nameOf(placeholder) } : []
    },
  )
}

function nameOf({ source }: Placeholder): string {
  return (source.slice(2, -2).split('|')[0] ?? '').trim().split('.').map(toWords).join(' › ')
}

/** A text as it looks while it is typed, with a name for each placeholder. */
export function withNames(source: string): string {
  return placeholdersIn(source).reduceRight(
    (text, { from, to, name }) => text.slice(0, from) + name + text.slice(to),
    source,
  )
}
