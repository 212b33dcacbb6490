import { type JsonSchema, toJsonSchema } from '@valibot/to-json-schema'
import type * as v from 'valibot'
import { shapeOf } from '../blocks/shape.ts'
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

/** The JSON Schema of what an author writes. `x-field` names the kind of a `field`, and `x-media` what a URL points to. */
export function describeSchema(schema: v.GenericSchema | undefined): JsonSchema {
  if (!schema) return { type: 'object' }
  return toJsonSchema(schema, {
    errorMode: 'ignore',
    typeMode: 'input',
    overrideSchema({ valibotSchema, jsonSchema }) {
      const { field } = shapeOf(valibotSchema)
      if (!field || !('field' in valibotSchema)) return undefined
      const media = 'media' in valibotSchema && valibotSchema.media ? { 'x-media': valibotSchema.media } : {}
      return { ...(AS_WRITTEN[field] ?? jsonSchema), 'x-field': field, ...media }
    },
  })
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
