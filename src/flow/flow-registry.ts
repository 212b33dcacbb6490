import { messageOf } from '../core/faults/errors.ts'
import { createLogger } from '../core/logging/log.ts'
import { readOptions } from '../core/logging/read-options.ts'
import { mapValues, own } from '../core/values/values.ts'
import { type Metadata, parseMetadata } from './file/metadata.ts'
import { type FileStore, type Files, host, normalisePath, readText, toStore } from './host.ts'
import { ValueError } from './python/errors.ts'

export interface FlowName {
  id: string
  name: string
}

interface Found {
  path: string
  metadata: Metadata
}

const log = createLogger('flow')
const searchPaths = new Map<string, Files | undefined>()
let found: Found[] | undefined

/**
 * Finds flows by id, name, tag or author: the built-in ones, and those below each search path.
 * @example
 * FlowRegistry.registerSearchPath('site/flows')
 * const flow = await Flow.fromYaml(await FlowRegistry.getFlowPathSafe('summarise'))
 */
export const FlowRegistry = {
  /**
   * Adds a folder to search. Give `files` if the folder is not on the disk.
   * @example
   * FlowRegistry.registerSearchPath('site/flows')
   */
  registerSearchPath(path: string, options: { files?: Files } = {}): void {
    const { files } = readOptions(options, 'files', 'registerSearchPath')
    if (searchPaths.has(normalisePath(path))) return
    searchPaths.set(normalisePath(path), files)
    found = undefined
  },

  /**
   * Describes every flow, sorted by id.
   * @example
   * console.table(await FlowRegistry.discoverFlows())
   */
  async discoverFlows(): Promise<Pick<Metadata, 'id' | 'name' | 'author' | 'tags' | 'description'>[]> {
    const flows = (await all()).map(({ metadata: { id, name, author, tags, description } }) => ({
      id,
      name,
      author,
      tags,
      description,
    }))
    return flows.sort((a, b) => (a.id < b.id ? -1 : 1))
  },

  /**
   * The id and name of every flow.
   * @example
   * const ids = (await FlowRegistry.listFlows()).map(({ id }) => id)
   */
  listFlows: async (): Promise<FlowName[]> => (await all()).map(nameOf),

  /**
   * The flows that have the tag, and whose author's name contains `author`.
   * @example
   * const flows = await FlowRegistry.searchFlows({ tag: 'marketing' })
   */
  async searchFlows(options: { tag?: string; author?: string } = {}): Promise<FlowName[]> {
    const { tag, author } = readOptions(options, 'tag author', 'searchFlows')
    const matches = ({ metadata }: Found): boolean =>
      (!tag || metadata.tags.includes(tag.toLowerCase())) &&
      (!author || metadata.author.toLowerCase().includes(author.toLowerCase()))
    return (await all()).filter(matches).map(nameOf)
  },

  /**
   * The path of a flow's file, or null.
   * @example
   * const path = await FlowRegistry.getFlowPath('summarise')
   */
  getFlowPath: async (idOrName: string): Promise<string | null> => (await find(idOrName))?.path ?? null,

  /**
   * The path of a flow's file, which must exist.
   * @throws ValueError listing every flow.
   * @example
   * const flow = await Flow.fromYaml(await FlowRegistry.getFlowPathSafe('summarise'))
   */
  async getFlowPathSafe(idOrName: string): Promise<string> {
    const path = await FlowRegistry.getFlowPath(idOrName)
    if (path) return path
    const known = (await all()).map(({ metadata }) => `${metadata.id} (${metadata.name})`)
    throw new ValueError(`There is no flow "${idOrName}". Known: ${known.join(', ') || 'none'}`)
  },

  /**
   * A flow's metadata, or null.
   * @example
   * const version = (await FlowRegistry.getFlowMetadata('summarise'))?.version
   */
  getFlowMetadata: async (idOrName: string): Promise<Metadata | null> => (await find(idOrName))?.metadata ?? null,

  /**
   * The flows, grouped by their first tag.
   * @example
   * const { uncategorized = [] } = await FlowRegistry.getFlowsByCategory()
   */
  async getFlowsByCategory(): Promise<Record<string, FlowName[]>> {
    const groups = Object.groupBy(await all(), ({ metadata }) => metadata.tags[0] ?? 'uncategorized')
    return mapValues(groups, (flows = []) => flows.map(nameOf))
  },
}

function nameOf({ metadata: { id, name } }: Found): FlowName {
  return { id, name }
}

async function find(wanted: string): Promise<Found | undefined> {
  const flows = await all()
  return (
    flows.findLast(({ metadata }) => metadata.id === wanted) ?? flows.find(({ metadata }) => metadata.name === wanted)
  )
}

async function all(): Promise<Found[]> {
  if (found) return found
  const byName = new Map<string, Found>()
  for (const [folder, files] of [
    ...(host.builtInFlows ? [[host.builtInFlows, undefined] as const] : []),
    ...searchPaths,
  ]) {
    const store = toStore(files)
    const paths = await store.list(folder)
    if (!paths) log.warn(`The search path ${folder} does not exist`)
    for (const path of (paths ?? []).filter((file) => /\.ya?ml$/.test(file)).sort()) {
      const flow = await inspect(store, normalisePath(`${folder || '.'}/${path}`))
      const hidden = flow && byName.get(flow.metadata.name)
      if (hidden) log.warn(`${flow.path} hides ${hidden.path}, which has the same name`)
      if (hidden) byName.delete(flow.metadata.name)
      if (flow) byName.set(flow.metadata.name, flow)
    }
  }
  found = [...byName.values()]
  return found
}

/** The file as a flow, if it has both `metadata` and `blocks`. Its blocks are not built. */
async function inspect(store: FileStore, path: string): Promise<Found | undefined> {
  const { parseFlowYaml } = await import('./file/flow-yaml.ts')
  try {
    const document = parseFlowYaml(await readText(store, path))
    return own(document, 'metadata') && own(document, 'blocks')
      ? { path, metadata: parseMetadata(own(document, 'metadata')) }
      : undefined
  } catch (error) {
    log.warn(`${path} is skipped: ${messageOf(error)}`)
    return undefined
  }
}
