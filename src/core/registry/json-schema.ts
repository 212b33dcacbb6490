import { type JsonSchema, toJsonSchema } from '@valibot/to-json-schema'
import type * as v from 'valibot'
import { shapeOf } from '../blocks/shape.ts'
import { dig, isRecord, listAt, own } from '../values/values.ts'
import { listDefinitions } from './registry.ts'

/** One entry of the registry, for people and for editors. */
export interface CatalogueEntry {
  type: string
  kind: string
  category: string
  description: string
  deprecated: boolean
  replacement: string | null
  schema: JsonSchema
}

// What authors write in these fields differs from what hooks get, which is what their schemas describe.
const AS_WRITTEN: Record<string, JsonSchema> = {
  blocks: { type: 'array', items: { type: 'object' } },
  branch: { type: 'array', items: { type: 'object' } },
  partial: { type: 'string' },
  variable: { type: 'string' },
  condition: { type: 'object' },
}

/** The keyword for each part of a `Wording`. */
const KEYWORDS = { title: 'title', help: 'description', choices: 'x-choices', more: 'x-more', control: 'x-control' }

/**
 * The JSON Schema of what an author writes, with the words of `field.titled`. `x-field` names the kind of a `field`, and
 * `x-media` what a URL points to.
 */
export function describeSchema(schema: v.GenericSchema | undefined): JsonSchema {
  if (!schema) return { type: 'object' }
  const described = toJsonSchema(schema, {
    errorMode: 'ignore',
    typeMode: 'input',
    overrideSchema({ valibotSchema, jsonSchema }) {
      annotateParts(jsonSchema, valibotSchema)
      const { field } = shapeOf(valibotSchema)
      if (!field || !('field' in valibotSchema)) return undefined
      const media = 'media' in valibotSchema && valibotSchema.media ? { 'x-media': valibotSchema.media } : {}
      return { ...(AS_WRITTEN[field] ?? jsonSchema), 'x-field': field, ...media }
    },
  })
  annotate(described, schema)
  return described
}

/** The converter calls no hook for a pipe, so each schema is annotated from the one that holds it. */
function annotateParts({ properties = {}, items, additionalProperties, anyOf = [] }: JsonSchema, schema: object): void {
  for (const [key, property] of Object.entries(properties)) annotate(property, dig(schema, ['entries', key]))
  for (const [index, option] of anyOf.entries()) annotate(option, listAt(schema, 'options')[index])
  annotate(items, own(schema, 'item'))
  annotate(additionalProperties, own(schema, 'value'))
}

function annotate(described: unknown, schema: unknown): void {
  if (!isRecord(described) || !isRecord(schema)) return
  annotate(described, schema.wrapped)
  if (schema.field === 'fixed') described['x-field'] ??= 'fixed'
  for (const [part, keyword] of Object.entries(KEYWORDS)) {
    const words = own(schema.wording, part)
    if (words !== undefined) described[keyword] = words
  }
}

/** Every registered type, with the JSON Schema of its properties. */
export function catalogue(): CatalogueEntry[] {
  return listDefinitions().map((definition) => ({
    type: definition.type,
    kind: definition.kind,
    category: definition.category ?? 'custom',
    description: definition.description ?? '',
    deprecated: definition.deprecated ?? false,
    replacement: definition.replacement ?? null,
    schema: describeSchema(definition.input),
  }))
}
