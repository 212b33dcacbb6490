import { literalRoute, splitPath } from '../../core/paths/route.ts'
import type { StoredFile } from '../../site/files/manifest.ts'

export interface ListedFile extends StoredFile {
  name: string
}

/** The files that a site serves, by path. */
export class FileList {
  readonly #byPath: Map<string, ListedFile>

  constructor(files: readonly [name: string, digest: string, bytes: number][]) {
    this.#byPath = new Map(files.map(([name, digest, bytes]) => [`/${name}`, { name, digest, bytes }]))
  }

  /** @param path As a request spells it. */
  find(path: string): ListedFile | undefined {
    if (this.#byPath.size === 0) return undefined
    if (!path.includes('%') || path.endsWith('/')) return this.#byPath.get(path)
    return this.#byPath.get(literalRoute(splitPath(path))?.normalize() ?? '')
  }
}
