import * as v from 'valibot'
import { AnyObjectSchema } from './common.ts'

const BlockTypeSchema = v.object({
  type: v.string(),
  /** `block` for pages, `row` for flows. */
  kind: v.string(),
  category: v.string(),
  description: v.string(),
  deprecated: v.boolean(),
  replacement: v.nullable(v.string()),
  /** The JSON Schema of its properties. */
  schema: AnyObjectSchema,
})
export type BlockType = v.InferOutput<typeof BlockTypeSchema>

export const BlockTypesSchema = v.object({ items: v.array(BlockTypeSchema) })
export type BlockTypes = v.InferOutput<typeof BlockTypesSchema>

/** The tokens that pages have used in this UTC day, their daily limit, and the site's model. */
export const DailyUsageSchema = v.object({
  date: v.string(),
  used: v.number(),
  limit: v.number(),
  model: v.nullable(v.string()),
})
export type DailyUsage = v.InferOutput<typeof DailyUsageSchema>
