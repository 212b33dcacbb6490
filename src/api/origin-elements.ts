import * as v from 'valibot'

/** An element of the origin's HTML as HTMLRewriter reads it: before any region, and with nothing that a browser implies. */
export const OriginElementSchema = v.object({
  tag: v.string(),
  /** An index into the same list; -1 at the top. */
  parent: v.number(),
  /** As written, with no entity decoded. Long values are left out, but for `class`. */
  attributes: v.record(v.string(), v.string()),
})
export type OriginElement = v.InferOutput<typeof OriginElementSchema>
