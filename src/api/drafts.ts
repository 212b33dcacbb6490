import * as v from 'valibot'
import { KINDS } from '../site/kinds.ts'
import { TextsSchema, TimestampSchema } from './common.ts'
import { IssueSchema } from './problem.ts'

/** `version` is the one that will go live, whatever is saved later. With an `error`, its time has come and it could not. */
export const ScheduledSchema = v.object({
  at: TimestampSchema,
  version: v.number(),
  author: v.string(),
  error: v.nullable(v.string()),
})
export type Scheduled = v.InferOutput<typeof ScheduledSchema>

/** A draft, or with the kind `files` an upload. It can be published while `base` is the `live` revision; 0 stands for none. */
export const ListedDraftSchema = v.object({
  kind: v.picklist(KINDS),
  name: v.string(),
  version: v.number(),
  base: v.number(),
  live: v.number(),
  author: v.string(),
  saved_at: TimestampSchema,
  scheduled: v.nullable(ScheduledSchema),
})
export type ListedDraft = v.InferOutput<typeof ListedDraftSchema>

export const CheckedDraftSchema = v.object({
  ...ListedDraftSchema.entries,
  faults: v.array(IssueSchema),
  warnings: v.array(IssueSchema),
  /** The uploads that it names, which go live with it. */
  uploads: TextsSchema,
})
export type CheckedDraft = v.InferOutput<typeof CheckedDraftSchema>

/** The answer to a check that found no fault. */
export const WarningsSchema = v.object({ warnings: v.array(IssueSchema) })

export const DraftLinkSchema = v.object({ url: v.string(), expires: TimestampSchema })
export type DraftLink = v.InferOutput<typeof DraftLinkSchema>
