import type { BlockType } from '../../api/site.ts'
import { mapValues } from '../../core/values/values.ts'

/** The keywords of JSON Schema that the forms understand. */
export interface Schema {
  type?: string | string[]
  $ref?: string
  $defs?: Record<string, Schema>
  title?: string
  description?: string
  default?: unknown
  enum?: unknown[]
  anyOf?: Schema[]
  items?: Schema
  properties?: Record<string, Schema>
  additionalProperties?: Schema | boolean
  required?: string[]
  minimum?: number
  minItems?: number
  'x-field'?: string
  /** The field holds the address of such a file. */
  'x-media'?: string
  /** The three below come from `field.titled`. */
  'x-choices'?: Record<string, string>
  'x-more'?: boolean
  'x-control'?: string
}

/** A block type, with its schema as the forms read it. */
export interface EditableType extends BlockType {
  schema: Schema
}

/** A schema with its definitions in the places that refer to them. Where one refers to itself, any value will do. */
export function inlineDefinitions({ $defs = {}, ...root }: Schema): Schema {
  const inline = ({ $ref, ...schema }: Schema, open: string[]): Schema => {
    const name = $ref?.replace('#/$defs/', '')
    const defined = name === undefined || open.includes(name) ? {} : inline($defs[name] ?? {}, [...open, name])
    const inner = (one: Schema): Schema => inline(one, open)
    const { anyOf, items, properties, additionalProperties: others } = schema
    return {
      ...defined,
      ...schema,
      ...(anyOf && { anyOf: anyOf.map(inner) }),
      ...(items && { items: inner(items) }),
      ...(properties && { properties: mapValues(properties, inner) }),
      ...(typeof others === 'object' && { additionalProperties: inner(others) }),
    }
  }
  return inline(root, [])
}
