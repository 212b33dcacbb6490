import { KINDS, type Kind } from '../../core/documents/names.ts'
import type { Fault } from '../../core/errors.ts'
import { type AdminClient, Refused } from '../admin-client.ts'
import { contentOf } from './content.ts'
import { findFile, type Site } from './read-site.ts'

const ORIGIN = 'push'

/** One write that brings a Worker in line with a folder. */
export interface Step {
  kind: Kind
  name: string
  /** Absent for a deletion. */
  source?: { file: string; body: string; type: string }
  /** The live revision that the step was planned against. */
  revision: number | undefined
}

/** The writes for what differs. Only what came from the folder is deleted for having left it. */
export async function planSteps(site: Site, client: AdminClient): Promise<Step[]> {
  const steps: Step[] = []
  for (const kind of KINDS) {
    const live = new Map((await client.list(kind)).map((item) => [item.name, item]))
    for (const entry of site.files.filter((file) => file.kind === kind && file.faults.length === 0)) {
      const { name, file } = entry
      const { digest, body, type } = await contentOf(entry)
      const remote = live.get(name)
      if (remote?.digest !== digest)
        steps.push({ kind, name, source: { file, body: body(), type }, revision: remote?.revision })
    }
    for (const { name, origin, revision } of live.values()) {
      if (origin === ORIGIN && !findFile(site, kind, name)) steps.push({ kind, name, revision })
    }
  }
  return steps
}

/** Takes the steps, and returns those that were refused. One may wait on another, so they go round until none helps. */
export async function applySteps(steps: Step[], client: AdminClient): Promise<Map<Step, Fault[]>> {
  const refused = new Map<Step, Fault[]>()
  for (const step of steps) {
    const { kind, name, source, revision } = step
    const guard: Record<string, string> = revision ? { 'if-match': `"${revision}"` } : { 'if-none-match': '*' }
    try {
      const path = `/${kind}/${encodeURIComponent(name)}`
      const response = await client.send(source ? 'PUT' : 'DELETE', path, source?.body, {
        ...guard,
        'content-type': source?.type ?? 'application/json',
        'edgeblocks-origin': ORIGIN,
      })
      await response.arrayBuffer()
    } catch (error) {
      if (!(error instanceof Refused)) throw error
      refused.set(step, error.faults)
    }
  }
  return refused.size > 0 && refused.size < steps.length ? applySteps([...refused.keys()], client) : refused
}
