import type { Fault } from '../../core/errors.ts'
import { isRecord, textAt } from '../../core/values.ts'
import { describeMissing } from '../../flow/errors.ts'
import { prepareRun } from '../../flow/run-request.ts'
import { checkSchedule } from '../../flow/schedule.ts'
import { ECHO } from '../../providers/echo.ts'
import type { Page } from '../../render/page/page.ts'
import { flowsOf } from '../../render/page/references.ts'
import { findFile, type Site } from './read-site.ts'
import { faultsOf } from './site-file.ts'

/** Warns of flows, datasets and columns that a page names and the folder does not have. The Worker may. */
export function referenceWarnings(page: Page, site: Site): Fault[] {
  const flows = flowsOf(page).filter(({ name }) => !findFile(site, 'flows', name))
  const warnings: Fault[] = flows.map(({ name, path }) => ({
    path,
    message: `There is no flow named "${name}" in this folder`,
  }))
  for (const [name, { dataset, where, sort }] of page.data) {
    const path = ['data', name.toLowerCase()]
    const columns = findFile(site, 'datasets', dataset)?.table?.columns
    if (!columns && !isMade(site, dataset)) warnings.push({ path, message: noDataset(dataset) })
    const named = [...Object.keys(isRecord(where.source) ? where.source : {}), ...sort.map(({ column }) => column)]
    const missing = named.filter((key) => columns && !key.startsWith('$') && !columns.includes(key.replace(/\..*/, '')))
    if (missing.length > 0)
      warnings.push({ path, message: `The dataset has no column ${describeMissing(missing, columns ?? [])}` })
  }
  return warnings
}

/** Checks a schedule, and makes the checks of its run against the flow and the input in the folder. */
export async function checkSiteSchedule(
  document: unknown,
  site: Site,
): Promise<{ faults: Fault[]; warnings: Fault[] }> {
  const { schedule, faults } = checkSchedule(document)
  if (!schedule) return { faults, warnings: [] }
  const flow = findFile(site, 'flows', schedule.flow)
  const table = findFile(site, 'datasets', schedule.input)?.table
  if (!flow) faults.push({ path: ['flow'], message: `There is no flow named "${schedule.flow}" in this folder` })
  if (flow?.document && table) {
    // The model and the agent are the Worker's to set, so stand-ins do here.
    const input = { columns: table.columns, rows: table.rows.length }
    await prepareRun(flow.document, { model: ECHO, ...schedule }, input, { EDGEBLOCKS_AGENT_URL: 'unset' }).catch(
      (error: unknown) => faults.push(...faultsOf(error).map(({ message }) => ({ path: ['flow'], message }))),
    )
  }
  return {
    faults,
    warnings: table || isMade(site, schedule.input) ? [] : [{ path: ['input'], message: noDataset(schedule.input) }],
  }
}

function isMade({ files }: Site, dataset: string): boolean {
  return files.some(({ kind, document }) => kind === 'schedules' && textAt(document, 'output') === dataset)
}

function noDataset(name: string): string {
  return `There is no dataset named "${name}" in this folder, and no schedule here makes it`
}
