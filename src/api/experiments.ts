import * as v from 'valibot'
import { VERDICTS } from '../experiments/statistics/judge.ts'
import { STANDINGS } from '../experiments/statistics/results.ts'
import { PropertiesSchema, TextsSchema, TimestampSchema } from './common.ts'

const NullableNumber = v.nullable(v.number())

/** `VariantResult` in experiments/statistics/results.ts describes the fields. Those of a comparison are null for the control. */
const VariantResultSchema = v.object({
  name: v.string(),
  id: v.string(),
  standing: v.picklist(STANDINGS),
  visitors: v.number(),
  conversions: v.number(),
  rate: v.number(),
  value: v.number(),
  lift: NullableNumber,
  interval: v.nullable(v.tuple([v.number(), v.number()])),
  chance_to_win: NullableNumber,
  weight: v.number(),
  /** If the variants are rows. The results of a segment leave it out. */
  row: v.optional(PropertiesSchema),
})

const ResultsSchema = v.object({
  verdict: v.picklist(VERDICTS),
  winner: v.nullable(v.string()),
  srm_p: v.number(),
  visitors_needed: NullableNumber,
  summary: v.string(),
  variants: v.array(VariantResultSchema),
})

const ListedExperimentSchema = v.object({
  key: v.string(),
  /** Null for one that is listed only because its variants are rows. */
  goal: v.nullable(v.string()),
  ...ResultsSchema.entries,
  optimise: v.boolean(),
  segment: v.nullable(v.string()),
  dataset: v.nullable(v.string()),
  documents: v.array(v.object({ kind: v.string(), name: v.string() })),
  /** The rows that a run wrote, and that nobody has approved. */
  waiting: v.array(v.object({ name: v.string(), id: v.string(), row: PropertiesSchema })),
  warnings: TextsSchema,
})
export type ListedExperiment = v.InferOutput<typeof ListedExperimentSchema>

export const ExperimentsSchema = v.object({ items: v.array(ListedExperimentSchema) })

export const ExperimentReportSchema = v.object({
  ...ListedExperimentSchema.entries,
  segments: v.array(v.object({ segment: v.string(), ...ResultsSchema.entries })),
  /** The totals up to the end of each period, which begins at `time`, in the order of `variants`. */
  history: v.array(
    v.object({ time: TimestampSchema, visitors: v.array(v.number()), conversions: v.array(v.number()) }),
  ),
})
export type ExperimentReport = v.InferOutput<typeof ExperimentReportSchema>
