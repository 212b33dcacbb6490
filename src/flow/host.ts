import { decodeText } from '../core/files/decode.ts'
import { FileNotFoundError, ValueError } from './python/errors.ts'

/** Where flows and prompts are read from, and checkpoints and logs are kept. Paths use `/`. */
export interface FileStore {
  /** `undefined` if there is no such file. */
  read(path: string): Promise<string | Uint8Array | undefined>
  /** The paths of all files below a folder, relative to it; `undefined` if there is no such folder. */
  list(folder: string): Promise<string[] | undefined>
  /** Replaces the file in one step. */
  write(path: string, text: string): Promise<void>
  append(path: string, text: string): Promise<void>
  remove(path: string): Promise<void>
}

/** Texts by path, or a store. */
export type Files = Record<string, string> | FileStore

/** The default file store and environment of flows. Under Node, they are the disk and `process.env`. */
export const host: { store?: FileStore; env: object; builtInFlows?: string } = { env: {} }

export function toStore(files: Files | undefined): FileStore {
  const store = files ?? host.store ?? {}
  return isStore(store) ? store : memoryStore(store)
}

export async function readText(store: FileStore, path: string): Promise<string> {
  const content = await store.read(path)
  if (content === undefined) throw new FileNotFoundError(`There is no file ${path}`)
  return typeof content === 'string' ? content : decodeText(content)
}

/** A path that a flow names, from the folder of the flow's own file. Only on the disk may it be absolute. */
export function resolveFrom(file: string, path: string, store: FileStore): string {
  if (!/^([\\/]|[a-z]:)/i.test(path)) return normalisePath(`${file.replace(/[^\\/]*$/, '')}${path}`)
  if (store !== host.store) throw new ValueError(`The path ${path} must be relative to the flow file`)
  return path
}

export function normalisePath(path: string): string {
  const kept: string[] = []
  for (const [index, segment] of path.split(/[\\/]/).entries()) {
    if (segment === '..' && kept.at(-1) && kept.at(-1) !== '..') kept.pop()
    else if (segment !== '.' && (segment !== '' || index === 0)) kept.push(segment)
  }
  return kept.join('/')
}

/** A file store in memory. No path can reach anything but the given texts. */
export function memoryStore(texts: Record<string, string> = {}): FileStore {
  const files = new Map(Object.entries(texts).map(([path, text]) => [normalisePath(path), text]))
  return {
    read: async (path) => files.get(normalisePath(path)),
    async list(folder) {
      const prefix = normalisePath(`${folder}/_`).slice(0, -1)
      const below = [...files.keys()].filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length))
      return below.length > 0 ? below : undefined
    },
    write: async (path, text) => void files.set(normalisePath(path), text),
    append: async (path, text) => void files.set(normalisePath(path), (files.get(normalisePath(path)) ?? '') + text),
    remove: async (path) => void files.delete(normalisePath(path)),
  }
}

function isStore(files: Files): files is FileStore {
  return typeof files.read === 'function'
}
