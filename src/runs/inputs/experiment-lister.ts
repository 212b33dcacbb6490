import { own } from '../../core/values/values.ts'
import type { Row } from '../../data/files/table.ts'
import { makeRow, selectColumns, toTable } from '../../data/files/table.ts'
import { stageDataset } from '../../data/stored/dataset-writer.ts'
import { armsOf, readCounts } from '../../experiments/counters.ts'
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
      const added = { ...result, variant: name, standing: result?.standing ?? 'waiting' }
      return makeRow(columns, (column) => (cells && column in cells ? cells[column] : own(added, column)) ?? null)
    })
    return { rows, columns, version: String(experiment.dataset?.revision) }
  },

  merges: () => true,

  /** In the experiment's own dataset, the result replaces the variants and no other row, and leaves their results behind. */
  async merge(attempt, { version, columns, rows, report }) {
    const { run, request } = attempt
    const { dataset, variants } = await experimentOf(attempt)
    const publish = async (made: string[], batches: AsyncIterable<Row[]> | Row[][]): Promise<boolean> => {
      const output = await stageDataset(made, batches, (id, parts) => attempt.site.stageParts(id, parts))
      noteWrittenInIsolate((await attempt.site.publishRun(run.id, run.attempt, output, JSON.stringify(report))) ?? [])
      return true
    }
    if (dataset?.name !== request.output) return publish(columns, rows)
    const live = await readLiveDataset(() => attempt.subrequests.countCall(attempt.env), dataset.name)
    if (String(live?.revision) !== version)
      throw new RunFailure(`"${dataset.name}" was changed during the run, so it is left as it is. Start another run`)
    const made = selectColumns(toTable(await gather(rows)), dataset.columns).rows
    const others = (await gather(live?.rows() ?? [])).filter(
      (row) => !variants.some((variant) => variant.row === rowId(row)),
    )
    if (made.length === 0) throw new RunFailure('The flow left no variant, so the dataset is left as it is')
    const isSame = String(made.map(rowId)) === String(variants.map(({ row }) => row))
    if (!isSame) return publish(dataset.columns, [[...made, ...others]])
    await attempt.site.endRun(run.id, run.attempt, {
      status: 'succeeded',
      error: null,
      report: JSON.stringify({ ...report, merged: true }),
    })
    return true
  },
}

async function experimentOf({ request, env, subrequests }: Attempt): Promise<Experiment> {
  const key = listedInput(request.input)?.key
  const experiment = (await listExperiments(subrequests.countCall(env))).find((one) => one.key === key)
  if (!experiment) throw new RunFailure(`No live experiment has the key "${key}"`)
  return experiment
}

async function gather(batches: AsyncIterable<Row[]> | Row[][]): Promise<Row[]> {
  const all: Row[][] = []
  for await (const batch of batches) all.push(batch)
  return all.flat()
}
