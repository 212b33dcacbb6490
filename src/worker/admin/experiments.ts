import * as v from 'valibot'
import type { ExperimentReport, ListedExperiment } from '../../api/experiments.ts'
import { ExperimentReportSchema, ExperimentsSchema } from '../../api/experiments.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import type { TimedCount } from '../../experiments/counter.ts'
import { armsOf, deliver, readCounts } from '../../experiments/counters.ts'
import type { Experiment } from '../../experiments/model/definition.ts'
import { GoalValue, NO_COUNTERS } from '../../experiments/model/goal.ts'
import { totalOf } from '../../experiments/statistics/periods.ts'
import { resultsOf } from '../../experiments/statistics/results.ts'
import { listExperiments, siteStore } from '../../store/env.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import type { Env } from '../env.ts'
import { readValid } from './body.ts'
import type { AdminContext, Operation } from './operation.ts'
import { defineOperation, readQuery } from './operation.ts'
import { accepted, Problem } from './problem.ts'

const ReportQuery = v.object({ format: v.optional(v.picklist(['json', 'csv'])) })
const ApproveSchema = v.strictObject({ variants: v.pipe(v.array(v.string()), v.nonEmpty()) })
const GoalSchema = v.strictObject({
  goal: v.string(),
  /** The value of the cookie `edgeblocks_visitor`, or the site's own id. */
  visitor: v.pipe(v.string(), v.nonEmpty(), v.maxLength(2000)),
  value: v.nullish(GoalValue),
})
const CSV_COLUMNS =
  'experiment goal segment variant visitors conversions rate value lift lift_low lift_high chance_to_win weight verdict'

export function experimentOperations(site: SiteCache): Operation[] {
  return [
    defineOperation({
      method: 'get',
      path: '/experiments',
      summary: 'List the experiments that have a goal or rows, each with its results',
      role: 'viewer',
      responses: { 200: ExperimentsSchema },
      async handle({ env }) {
        const all = await listExperiments(env)
        const counts = await countsOf(all, env)
        return { status: 200, body: { items: all.map((one, index) => describe(one, counts[index] ?? [], env)) } }
      },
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
        const report = await reportOf(c)
        if (format === 'json') return { status: 200, body: report }
        return c.body(await toCsv(report), 200, { 'content-type': 'text/csv; charset=utf-8' })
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
        return { status: 200, body: await reportOf(c) }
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

async function countsOf(experiments: Experiment[], env: Env, byTime = false): Promise<TimedCount[][]> {
  return env.EXPERIMENTS ? readCounts(env, experiments.map(armsOf), byTime) : []
}

function describe(experiment: Experiment, counts: TimedCount[], env: Env): ListedExperiment {
  const { key, goal = null, optimise, segment = null, dataset, documents, variants, warnings } = experiment
  const results = resultsOf(experiment, counts)
  return {
    key,
    goal,
    ...results,
    variants: results.variants.map((result) => ({
      ...result,
      row: variants.find(({ id }) => id === result.id)?.cells,
    })),
    optimise,
    segment,
    dataset: dataset?.name ?? null,
    documents,
    waiting: variants
      .filter(({ isWaiting }) => isWaiting)
      .map(({ name, id, cells = {} }) => ({ name, id, row: cells })),
    warnings: goal && !env.EXPERIMENTS ? [NO_COUNTERS, ...warnings] : warnings,
  }
}

async function reportOf({ req, env }: AdminContext): Promise<ExperimentReport> {
  const key = req.param('key')
  const experiment = (await listExperiments(env)).find((one) => one.key === key)
  if (!experiment) throw new Problem(404, `No live experiment with a goal has the key "${key}"`)
  const [counts = []] = await countsOf([experiment], env, true)
  const segments = experiment.segment ? [...new Set(counts.map(({ segment }) => segment))].sort() : []
  return {
    ...describe(experiment, counts, env),
    segments: segments.map((segment) => ({ segment, ...resultsOf(experiment, counts, segment) })),
    history: historyOf(armsOf(experiment).arms, counts),
  }
}

function historyOf(arms: string[], counts: TimedCount[]): ExperimentReport['history'] {
  const inOrder = counts.toSorted((a, b) => a.first - b.first)
  let totals = arms.map(() => totalOf([]))
  return Array.from(Map.groupBy(inOrder, ({ time, allocation }) => `${time} ${allocation}`).values(), (period) => {
    totals = arms.map((id, index) => totalOf([totals[index], ...period.filter(({ arm }) => arm === id)]))
    return {
      time: new Date(period[0]?.first ?? 0).toISOString(),
      visitors: totals.map(({ visitors }) => visitors),
      conversions: totals.map(({ conversions }) => conversions),
    }
  })
}

async function toCsv(report: ExperimentReport): Promise<string> {
  const { writeDelimited } = await import('../../data/files/delimited.ts')
  const rows = [{ ...report, segment: '(all)' }, ...report.segments].flatMap(({ segment, variants, verdict }) =>
    variants.map(({ name, visitors, conversions, rate, value, lift, interval, chance_to_win, weight }) => [
      ...[report.key, report.goal, segment, name, visitors, conversions, rate, value, lift],
      ...[interval?.[0], interval?.[1], chance_to_win, weight, verdict],
    ]),
  )
  return writeDelimited([CSV_COLUMNS.split(' '), ...rows], ',')
}
