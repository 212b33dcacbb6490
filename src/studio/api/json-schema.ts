import type { BlockType } from '../../api/site.ts'

/** The keywords of JSON Schema that the forms understand. */
export interface Schema {
  type?: string | string[]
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
  /** Set by a screen: the field holds a colour. */
  isColour?: boolean
  /** Set by a screen: the field holds the source of a variable, or a list of them. */
  isSource?: boolean
  /** Set by a screen: the field holds a number of seconds. */
  isDuration?: boolean
  /** Set by a screen: what to call the options of `enum`, by their text. The empty text stands for no choice. */
  optionNames?: Record<string, string>
}

/** A block type, with its schema as the forms read it. */
export interface EditableType extends BlockType {
  schema: Schema
}
