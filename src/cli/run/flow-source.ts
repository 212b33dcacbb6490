import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { FlowFileError } from '../../flow/file/load.ts'
import { Flow } from '../../flow/flow.ts'
import { FlowRegistry } from '../../flow/flow-registry.ts'
import { UserError } from '../output.ts'
import { formatFinding, locate } from '../site/site-file.ts'

/** Loads a flow from its file, its folder, or its id or name in the registry. Faults come with their lines. */
export async function openFlow(wanted: string): Promise<Flow> {
  const isFolder = existsSync(wanted) && statSync(wanted).isDirectory()
  const isFile = existsSync(wanted) || /\.ya?ml$/i.test(wanted)
  const path = isFolder ? join(wanted, 'flow.yaml') : isFile ? wanted : await FlowRegistry.getFlowPathSafe(wanted)
  try {
    return await Flow.fromYaml(path)
  } catch (error) {
    throw error instanceof FlowFileError
      ? new UserError((await locate(path, error.issues)).map(formatFinding).join('\n'))
      : error
  }
}

/** Lets the flows of a site folder be found by id or name. */
export function registerSiteFlows(site: string): void {
  if (existsSync(join(site, 'flows'))) FlowRegistry.registerSearchPath(join(site, 'flows'))
}
