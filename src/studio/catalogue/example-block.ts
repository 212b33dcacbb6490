import { isRecord, type Properties } from '../../core/values/values.ts'
import type { EditableType } from '../api/json-schema.ts'
import { BUILT_IN_BLOCKS } from './block-groups.ts'
import { type Available, block, builtInExamples } from './examples.ts'
import { exampleOf } from './schema-example.ts'

/** What the catalogue shows for a type, and what a new block of it starts as. */
export function exampleBlock({ type, schema }: EditableType, available: Available): Properties {
  const { properties = {}, required = [] } = schema
  const written = BUILT_IN_BLOCKS.has(type) ? builtInExamples(available)[type] : undefined
  // A site may have replaced a built-in type with one of its own.
  const fits =
    written && required.every((key) => key in written) && Object.keys(written).every((key) => key in properties)
  const example = fits ? written : exampleOf(schema)
  return block(type, isRecord(example) ? example : {})
}
