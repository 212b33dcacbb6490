import * as v from 'valibot'
import { pagedSchema } from '../../api/common.ts'
import { ExperimentReportSchema, ExperimentsSchema } from '../../api/experiments.ts'
import { FailedRowSchema, ListedRunSchema, RunSchema } from '../../api/runs.ts'
import { omit } from '../../core/values/values.ts'
import { defineTool, type Tool } from './define-tool.ts'
import { Cursor, described } from './inputs.ts'
import { parsed, queryOf, segment } from './requests.ts'

const RUNS = 20
const FAILURES = 10

// Parsing leaves out the keys that a schema lacks.
const BriefRunSchema = v.pick(ListedRunSchema, ['id', 'status', 'flow', 'output', 'created_at', 'failed_rows', 'error'])

export const resultTools: Tool[] = [
  defineTool({
    name: 'list_runs',
    title: 'List runs',
    description: `Lists the runs of flows, newest first and ${RUNS} at a time, each with its status and the dataset that it writes.`,
    input: v.strictObject({
      schedule: v.optional(described(v.string(), 'Only the runs of this schedule')),
      cursor: Cursor,
    }),
    run: (query, client) =>
      parsed(pagedSchema(BriefRunSchema), client.send('GET', `/runs${queryOf({ ...query, limit: RUNS })}`)),
  }),
  defineTool({
    name: 'read_run',
    title: 'Read a run',
    description: `Gives a run's progress, tokens, warnings and metrics by block, and the first ${FAILURES} rows that failed. Its rows are in its output dataset, which read_document gives.`,
    input: v.strictObject({ id: v.string() }),
    async run({ id }, client) {
      const path = `/runs/${segment(id)}`
      const run = await parsed(RunSchema, client.send('GET', path))
      if (run.failed_rows === 0) return run
      const { items } = await parsed(
        pagedSchema(FailedRowSchema),
        client.send('GET', `${path}/failures?limit=${FAILURES}`),
      )
      return { ...run, failures: items }
    },
  }),
  defineTool({
    name: 'list_experiments',
    title: 'List experiments',
    description: 'Lists the live experiments that have a goal or variants from rows, each with its verdict so far.',
    input: v.strictObject({}),
    async run(_input, client) {
      const { items } = await parsed(ExperimentsSchema, client.send('GET', '/experiments'))
      return items.map(({ key, goal, verdict, winner, summary }) => ({ key, goal, verdict, winner, summary }))
    },
  }),
  defineTool({
    name: 'read_experiment',
    title: 'Read an experiment’s results',
    description:
      'Gives the visitors, conversions, lift and interval of each variant, overall and by segment, and the variants that wait for approval. Go by "verdict": a higher rate alone is no win.',
    input: v.strictObject({ key: v.string() }),
    run: async ({ key }, client) =>
      omit(await parsed(ExperimentReportSchema, client.send('GET', `/experiments/${segment(key)}`)), ['history']),
  }),
]
