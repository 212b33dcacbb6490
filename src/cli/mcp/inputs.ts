import * as v from 'valibot'
import { definitionOf, KINDS } from '../../site/kinds.ts'

export function described<TSchema extends v.GenericSchema>(
  schema: TSchema,
  description: string,
): v.GenericSchema<v.InferInput<TSchema>, v.InferOutput<TSchema>> {
  return v.pipe(schema, v.description(description))
}

export const WholeNumber = v.pipe(v.number(), v.integer(), v.minValue(0))

export const Name = described(v.string(), 'The home page is "index", and the settings are "site"')

export const DraftKind = v.picklist(KINDS.filter((kind) => definitionOf(kind).hasDrafts))

export const Document = v.union(
  [v.array(v.unknown()), v.looseObject({})],
  'Expected the document as an object, not as text',
)

export const Cursor = v.optional(described(v.string(), 'The cursor of the last answer, for the next items'))

/** The visitor whom a preview is for. */
export const VISITOR = {
  path: v.optional(
    described(v.string(), 'The path and query asked for, such as "/shop/sencha". A route with params needs it'),
  ),
  vars: v.optional(described(v.looseObject({}), 'Values that stand in for variables, such as {"country":"DE"}')),
  variants: v.optional(described(v.record(v.string(), v.string()), 'The variant to show, by experiment key')),
}
