import * as v from 'valibot'

/** A fault or a warning, with a dotted path such as `blocks.0.type`. A syntax error also has a line and a column. */
export const IssueSchema = v.object({
  path: v.string(),
  message: v.string(),
  line: v.optional(v.number()),
  column: v.optional(v.number()),
})
export type Issue = v.InferOutput<typeof IssueSchema>

/** The body of every error: an RFC 9457 problem document. */
export const ProblemSchema = v.object({
  type: v.string(),
  title: v.string(),
  status: v.number(),
  /** For a person to read. A program goes by `status` and `code`. */
  detail: v.string(),
  /** Tells apart causes that share a status. */
  code: v.optional(v.picklist(['token_not_set', 'token_wrong', 'wrong_host'])),
  issues: v.array(IssueSchema),
})
export type ProblemDocument = v.InferOutput<typeof ProblemSchema>
