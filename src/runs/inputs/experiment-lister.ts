import { own } from '../../core/values/values.ts'
import type { Row } from '../../data/files/table.ts'
import { makeRow, selectColumns, toTable } from '../../data/files/table.ts'
import { stageDataset } from '../../data/stored/dataset-writer.ts'
import { armsOf, readCounts } from '../../experiments/call-counters.ts'
import type { Experiment } from '../../experiments/model/definition.ts'
import { inputColumns, rowId } from '../../experiments/model/row-variants.ts'
import { resultsOf } from '../../experiments/statistics/results.ts'
import { listExperiments } from '../../store/env.ts'
import { noteWrittenInIsolate } from '../../store/isolate/site-reader.ts'
import { listedInput } from '../requests/listed-inputs.ts'
import type { Attempt } from '../workflow/attempt.ts'
import { RunFailure } from '../workflow/halts.ts'
import type { Lister } from './lister.ts'
import { readLiveDataset } from './read-record.ts'

/** `experiment:<key>`: each variant's row with its results. */
export const experimentLister: Lister = {
  async list(attempt) {
    const experiment = await experimentOf(attempt)
    const [counts = []] = await readCounts(attempt.env, [armsOf(experiment)])
    const results = resultsOf(experiment, counts)
    // Nothing is dropped on counts that cannot be trusted.
    if (results.verdict === 'mismatch') throw new RunFailure(results.summary)
    const columns = inputColumns(experiment)
    const rows = experiment.variants.map(({ name, id, cells }) => {
      const result = results.variants.find((variant) => variant.id === id)
      const added = { ...result, variant: name, traffic: result?.weight, standing: result?.standing ?? 'waiting' }
      return makeRow(columns, (column) => (cells && column in cells ? cells[column] : own(added, column)) ?? null)
    })
    return { rows, columns, version: String(experiment.dataset?.revision) }
  },

  merges: () => true,

  /** In the experiment's own dataset, the result replaces the variants and no other row, and leaves their results behind. */
  async merge(attempt, { version, columns, rows, report }) {
    const { run, request } = attempt
    const { dataset, variants } = await experimentOf(attempt)
    const stage = (made: string[], batches: Row[][]): ReturnType<typeof stageDataset> =>
      stageDataset(made, batches, (id, parts) => attempt.site.stageParts(id, parts))
    const refuse = (cause: string): RunFailure => new RunFailure(`${cause}, so "${request.output}" is left as it is`)
    const result = await gather(rows)
    if (result.length === 0) throw refuse('The flow left no variant')
    if (dataset?.name !== request.output) {
      const output = await stage(columns, [result])
      noteWrittenInIsolate((await attempt.site.publishRun(run.id, run.attempt, output, JSON.stringify(report))) ?? [])
      return true
    }

    const live = await readLiveDataset(() => attempt.subrequests.countCall(attempt.env), dataset.name)
    if (!live || String(live.revision) !== version) throw refuse('The dataset was changed during the run')
    const lost = dataset.columns.find((column) => !columns.includes(column))
    if (lost !== undefined) throw refuse(`The flow’s result lacks the column "${lost}"`)
    const made = selectColumns(toTable(result), dataset.columns).rows
    const ids = made.map(rowId)
    if (!dataset.autoApprove && !variants.some(({ row = '', isWaiting }) => !isWaiting && ids.includes(row)))
      throw refuse('The flow kept no approved variant, and visitors would see none')
    const before = variants.map(({ row }) => row)
    const others = (await gather(live.rows())).filter((row) => !before.includes(rowId(row)))
    const isSame = String(ids) === String(before)
    const keys = await attempt.site.mergeRun(run.id, run.attempt, {
      // With the base, an edit that comes after the check above is not overwritten either.
      output: isSame ? undefined : { ...(await stage(dataset.columns, [[...made, ...others]])), base: live.revision },
      report: JSON.stringify({ ...report, merged: true }),
      version,
      retries: [],
    })
    noteWrittenInIsolate(keys ?? [])
    return keys !== undefined
  },
}

async function experimentOf({ request, env, subrequests }: Attempt): Promise<Experiment> {
  const key = listedInput(request.input)?.key
  const experiment = (await listExperiments(subrequests.countCall(env))).find((one) => one.key === key)
  if (!experiment) throw new RunFailure(`No live experiment has the key "${key}"`)
  return experiment
}

async function gather(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const all: Row[][] = []
  for await (const batch of batches) all.push(batch)
  return all.flat()
}
