import { enforce } from '../../core/limits/limits.ts'
import type { Lister } from '../inputs/lister.ts'
import { LISTERS } from '../inputs/listers.ts'
import type { Listing } from '../progress/run-store.ts'
import { listedInput } from '../requests/listed-inputs.ts'
import type { Attempt } from './attempt.ts'
import { Interruption } from './halts.ts'
import type { RunInput } from './run-input.ts'
import { writeRows } from './stage.ts'

/** The input that a run is pinned to. The first call for a listed input lists its rows, and stores them with the run. */
export async function pinnedInput(attempt: Attempt): Promise<RunInput | undefined> {
  const listed = listedInput(attempt.request.input)
  if (!listed) return attempt.dataset()
  const lister = LISTERS[listed.prefix]
  const { rows, version, columns = listed.columns } = (await attempt.store.listing()) ?? (await list(attempt, lister))
  return { rows, version, columns, lister }
}

async function list(attempt: Attempt, lister: Lister): Promise<Listing> {
  const { rows, version, columns } = await lister.list(attempt)
  enforce('datasetRows', rows.length)
  await writeRows(attempt, 0, 0, rows)
  const listing = { rows: rows.length, version, columns }
  if (!(await attempt.store.pinListing(attempt.run.attempt, listing))) throw new Interruption('The attempt is outdated')
  return listing
}
