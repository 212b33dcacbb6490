import type { Fault } from '../../core/faults/errors.ts'
import { KINDS, type Kind, singular } from '../../site/kinds.ts'
import { type AdminClient, type Listed, Refused } from '../admin-client.ts'
import type { MakeBody } from './formats/format.ts'
import { formatOf, localDigest } from './formats.ts'
import { findFile, type Site } from './read-site.ts'
import { formatFinding, locate } from './site-file.ts'
import { asDeletion, type Synced, type SyncRecord, syncsOf, wasSynced } from './sync-record.ts'

/** The origin of what came from a site folder. */
export const PUSHED = 'push'
/** The origin of what a run wrote. */
export const BY_RUN = 'run'

/** One write that brings a Worker in line with a folder. */
export interface Step {
  kind: Kind
  name: string
  /** Absent for a deletion. */
  source?: { file: string; body: MakeBody; type: string }
  /** The live revision that the step was planned against. */
  revision: number | undefined
  /** Set if it would undo what someone did on the Worker, and the folder has not pulled. */
  conflict?: string
}

/** The writes for what differs. A document is deleted only if it was once in the folder. */
export async function planSteps(site: Site, client: AdminClient, record: SyncRecord, force = false): Promise<Step[]> {
  const steps: Step[] = []
  for (const kind of KINDS) {
    const live = new Map((await client.list(kind)).map((item) => [item.name, item]))
    const deleted = new Map((await client.list(kind, true)).map((item) => [item.name, asDeletion(item)]))
    for (const entry of site.files.filter((file) => file.kind === kind && file.faults.length === 0)) {
      const { name, file } = entry
      const { mediaType: type, encode } = formatOf(kind)
      const { digest, body } = await encode(entry)
      const remote = live.get(name)
      const syncs = syncsOf(record, `${kind}/${name}`)
      // Forcing compares the contents alone, so that a wrong record cannot hold an edit back.
      const isAsPulled = !force && syncs.some((synced) => synced.remote === remote?.digest && synced.local === digest)
      if (remote?.digest === digest || isAsPulled) continue
      if (!force && remote && remote.origin !== PUSHED) {
        const former = await formatOf(kind).formerDigest?.(file)
        const history = remote.origin === BY_RUN && (await client.history(kind, name))
        if (history && [digest, former].some((one) => one && isAsRunsFoundIt(one, syncs, history))) continue
        if (former === remote.digest && !wasSynced(syncs, remote)) continue
      }
      const latest = remote ?? deleted.get(name)
      const conflict =
        !latest || latest.origin === PUSHED || wasSynced(syncs, latest)
          ? undefined
          : `${file}: the ${singular(kind)} was ${remote ? 'changed' : 'deleted'} on the Worker (by: ${latest.origin})`
      steps.push({ kind, name, source: { file, body, type }, revision: remote?.revision, conflict })
    }
    for (const remote of live.values()) {
      const { name, origin, revision } = remote
      const wasInFolder = origin === PUSHED || wasSynced(syncsOf(record, `${kind}/${name}`), remote)
      if (wasInFolder && !findFile(site, kind, name)) steps.push({ kind, name, revision })
    }
  }
  return steps
}

/** Whether only runs have changed a dataset since it was equal to its file. Such a file has nothing to publish. */
function isAsRunsFoundIt(digest: string, syncs: Synced[], history: Listed[]): boolean {
  const byPerson = history.find(({ origin }) => origin !== BY_RUN)
  const ofFile = syncs.filter(({ local }) => local === digest)
  // That revision may have been pruned, and then only the record can tell.
  if (!byPerson) return history.at(-1)?.revision !== 1 && ofFile.length > 0
  return byPerson.digest === digest || wasSynced(ofFile, byPerson)
}

/** Sends the steps, and returns those that were refused. One may depend on another, so they are retried while any succeeds. */
export async function applySteps(steps: Step[], client: AdminClient): Promise<Map<Step, Fault[]>> {
  const refused = new Map<Step, Fault[]>()
  for (const step of steps) {
    const { kind, name, source, revision } = step
    const guard: Record<string, string> = revision ? { 'if-match': `"${revision}"` } : { 'if-none-match': '*' }
    try {
      const path = `/${kind}/${encodeURIComponent(name)}`
      const response = await client.send(source ? 'PUT' : 'DELETE', path, await source?.body(), {
        ...guard,
        'content-type': source?.type ?? 'application/json',
        'edgeblocks-origin': PUSHED,
      })
      await response.arrayBuffer()
    } catch (error) {
      if (!(error instanceof Refused)) throw error
      refused.set(step, error.faults)
    }
  }
  return refused.size > 0 && refused.size < steps.length ? applySteps([...refused.keys()], client) : refused
}

/** The live revisions that are equal to the folder's files, for the record. */
export async function equalRevisions(site: Site, client: AdminClient): Promise<SyncRecord['pushed']> {
  const equal: SyncRecord['pushed'] = {}
  for (const kind of KINDS) {
    for (const { name, digest, revision } of await client.list(kind)) {
      if ((await localDigest(findFile(site, kind, name))) === digest)
        equal[`${kind}/${name}`] = { remote: digest, local: digest, revision }
    }
  }
  return equal
}

export async function describeRefusals(refused: Map<Step, Fault[]>): Promise<string[]> {
  const lines: string[] = []
  for (const [{ kind, name, source }, faults] of refused) {
    if (source) lines.push(...(await locate(source.file, faults)).map(formatFinding))
    else lines.push(`The ${singular(kind)} "${name}" stays: ${faults.map(({ message }) => message).join('; ')}`)
  }
  return lines
}
