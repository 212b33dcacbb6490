import * as v from 'valibot'
import { ExperimentReportSchema, ExperimentsSchema } from '../../api/experiments.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import { deliver } from '../../experiments/call-counters.ts'
import { GoalValue, NO_COUNTERS } from '../../experiments/model/goal.ts'
import { siteStore } from '../../store/env.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { readValid } from './body.ts'
import { listResults, reportOf, reportToCsv } from './experiment-report.ts'
import { defineOperation, type Operation, readQuery } from './operation.ts'
import { accepted, Problem } from './problem.ts'

const ReportQuery = v.object({ format: v.optional(v.picklist(['json', 'csv'])) })
const ApproveSchema = v.strictObject({ variants: v.pipe(v.array(v.string()), v.nonEmpty()) })
const GoalSchema = v.strictObject({
  goal: v.string(),
  /** The value of the cookie `edgeblocks_visitor`, or the site's own id. */
  visitor: v.pipe(v.string(), v.nonEmpty(), v.maxLength(2000)),
  value: v.nullish(GoalValue),
})

export function experimentOperations(site: SiteCache): Operation[] {
  return [
    defineOperation({
      method: 'get',
      path: '/experiments',
      summary: 'List the experiments that have a goal or rows, each with its results',
      role: 'viewer',
      responses: { 200: ExperimentsSchema },
      handle: async ({ env }) => ({ status: 200, body: { items: await listResults(env) } }),
    }),
    defineOperation({
      method: 'get',
      path: '/experiments/:key',
      summary: 'Get the results of an experiment, by segment and over time',
      role: 'viewer',
      query: ReportQuery,
      responses: { 200: { json: ExperimentReportSchema, otherTypes: ['text/csv'] } },
      async handle(c) {
        const format =
          readQuery(c, ReportQuery).format ?? (c.req.header('accept')?.includes('text/csv') ? 'csv' : 'json')
        const report = await reportOf(c.req.param('key') ?? '', c.env)
        if (format === 'json') return { status: 200, body: report }
        return c.body(await reportToCsv(report), 200, { 'content-type': 'text/csv; charset=utf-8' })
      },
    }),
    defineOperation({
      method: 'post',
      path: '/experiments/:key/approve',
      summary: 'Let visitors see variants that a run wrote, by their names or their ids',
      role: 'publisher',
      body: ApproveSchema,
      responses: { 200: ExperimentReportSchema },
      async handle(c) {
        const { variants } = await readValid(c.req.raw, ApproveSchema)
        const outcome = await siteStore(c.env).approveVariants(c.req.param('key') ?? '', variants)
        site.reader.noteWritten(accepted<{ keys: string[] }>(outcome).keys)
        return { status: 200, body: await reportOf(c.req.param('key') ?? '', c.env) }
      },
    }),
    defineOperation({
      method: 'post',
      path: '/goals',
      summary: 'Report from a server that a visitor has reached a goal',
      role: 'publisher',
      body: GoalSchema,
      responses: { 204: null },
      async handle({ req, env, executionCtx }) {
        const { goal, visitor, value } = await readValid(req.raw, GoalSchema)
        const time = Date.now()
        const { goals } = await site.experiments({ env, time, waitUntil: (work) => executionCtx.waitUntil(work) })
        const message = unknownName(
          'goal',
          goal,
          [...goals].flatMap((name) => name ?? []),
        )
        if (!goals.has(goal)) throw new Problem(422, message, [{ path: ['goal'], message }])
        if (!env.EXPERIMENTS) throw new Problem(409, NO_COUNTERS)
        await deliver(env, visitor, undefined, [{ type: 'goal', time, goal, value: value ?? 0 }])
        return { status: 204, body: null }
      },
    }),
  ]
}
