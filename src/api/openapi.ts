import * as v from 'valibot'
import { ROLES } from '../core/team/roles.ts'
import { AnyObjectSchema } from './common.ts'

/** The JSON Schema of a body, by media type. */
const ContentSchema = v.record(v.string(), v.object({ schema: AnyObjectSchema }))

const ResponseSchema = v.object({
  $ref: v.optional(v.string()),
  description: v.optional(v.string()),
  content: v.optional(ContentSchema),
})
export type OpenApiResponse = v.InferOutput<typeof ResponseSchema>

const OperationSchema = v.object({
  summary: v.string(),
  /** The least role that may call it. */
  'x-role': v.picklist(ROLES),
  parameters: v.array(AnyObjectSchema),
  requestBody: v.optional(v.object({ required: v.boolean(), content: ContentSchema })),
  responses: v.record(v.string(), ResponseSchema),
})
export type OpenApiOperation = v.InferOutput<typeof OperationSchema>

/** The parts of OpenAPI 3.1 that this API's description uses. */
export const OpenApiSchema = v.object({
  openapi: v.string(),
  info: v.object({ title: v.string(), version: v.string() }),
  security: v.array(AnyObjectSchema),
  /** By path, and then by method. */
  paths: v.record(v.string(), v.record(v.string(), OperationSchema)),
  components: AnyObjectSchema,
})
export type OpenApi = v.InferOutput<typeof OpenApiSchema>
