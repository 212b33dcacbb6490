import * as v from 'valibot'
import type { ExperimentReport, ListedExperiment } from '../../api/experiments.ts'
import { ExperimentReportSchema, ExperimentsSchema } from '../../api/experiments.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import type { AdminClient } from '../admin-client.ts'
import { UserError } from '../output.ts'

export const NO_EXPERIMENT = 'No live page has an experiment with a goal'

export function experimentPath(key: string): string {
  return `/experiments/${encodeURIComponent(key)}`
}

export async function readExperiments(client: AdminClient): Promise<ListedExperiment[]> {
  return v.parse(ExperimentsSchema, await (await client.send('GET', '/experiments')).json()).items
}

export async function readReport(client: AdminClient, key: string): Promise<ExperimentReport> {
  return v.parse(ExperimentReportSchema, await (await client.send('GET', experimentPath(key))).json())
}

/** The experiment with this key, or without a key the only one. */
export function chooseExperiment(all: ListedExperiment[], key: string | undefined): ListedExperiment {
  const keys = all.map((one) => one.key)
  const chosen = key === undefined && all.length === 1 ? all[0] : all.find((one) => one.key === key)
  if (chosen) return chosen
  if (all.length === 0) throw new UserError(NO_EXPERIMENT)
  throw new UserError(
    key === undefined ? `Name an experiment: ${keys.join(', ')}` : unknownName('experiment', key, keys),
  )
}
