import * as v from 'valibot'
import { PropertiesSchema, TextsSchema } from './common.ts'
import { OriginElementSchema } from './origin-elements.ts'
import { IssueSchema } from './problem.ts'

/** A page in the JSON format. */
export const RenderedPageSchema = v.object({
  title: v.string(),
  description: v.string(),
  lang: v.string(),
  blocks: v.array(v.object({ type: v.string(), id: v.optional(v.string()), properties: PropertiesSchema })),
})

/** A variable that the page reads, with its value for this visitor. */
const VariableSchema = v.object({
  name: v.string(),
  origin: v.string(),
  /** As a page writes them, such as `cookie:plan`. */
  sources: TextsSchema,
  type: v.optional(v.string()),
  oneOf: v.optional(v.array(v.unknown())),
  default: v.optional(v.unknown()),
  value: v.optional(v.unknown()),
})
export type Variable = v.InferOutput<typeof VariableSchema>

/** Why one block was or was not shown. `Verdict` in render/explain.ts describes the fields. */
const VerdictSchema = v.object({
  path: v.string(),
  type: v.string(),
  id: v.optional(v.string()),
  shown: v.boolean(),
  reached: v.boolean(),
  failed: v.boolean(),
  reason: v.string(),
  decision: v.nullable(v.string()),
  when: v.optional(v.unknown()),
  values: v.optional(PropertiesSchema),
  chosen: v.optional(PropertiesSchema),
})
export type Verdict = v.InferOutput<typeof VerdictSchema>

/** A preview with `explain`. A visitor who would get no page has a `refusal` in place of the page and its `html`. */
export const ExplainedSchema = v.object({
  ...v.partial(RenderedPageSchema).entries,
  html: v.optional(v.string()),
  refusal: v.optional(v.string()),
  /** For an overlay: the path of the origin's page that `html` is, and whether each selector that was shown matched. */
  origin: v.optional(
    v.object({
      path: v.string(),
      regions: v.array(v.object({ select: v.string(), matched: v.boolean() })),
      elements: v.optional(v.array(OriginElementSchema)),
    }),
  ),
  warnings: v.array(IssueSchema),
  explain: v.object({
    route: v.string(),
    variables: v.array(VariableSchema),
    experiments: v.array(v.object({ key: v.string(), variants: TextsSchema })),
    blocks: v.array(VerdictSchema),
    /** The block types that do not declare what they read, and so keep the page out of every cache. */
    undeclared: TextsSchema,
    /** The values of the headers `Cache-Control` and `Vary`. */
    cache: v.object({ control: v.string(), vary: v.string() }),
  }),
})
export type Explained = v.InferOutput<typeof ExplainedSchema>
