import { readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import * as v from 'valibot'

const file = fileURLToPath(import.meta.resolve('edgeblocks/package.json'))
const Versions = v.record(v.string(), v.string())

/** The folder that this package is installed in. */
export const PACKAGE_ROOT = dirname(file)

export const PACKAGE = v.parse(
  v.object({
    version: v.string(),
    engines: v.object({ node: v.string() }),
    dependencies: Versions,
    devDependencies: Versions,
    allowScripts: v.record(v.string(), v.boolean()),
  }),
  JSON.parse(readFileSync(file, 'utf8')),
)

export const isNodeTooOld =
  process.versions.node.localeCompare(PACKAGE.engines.node.slice(2), 'en', { numeric: true }) < 0
