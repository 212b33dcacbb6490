// Installs the dependencies if they are missing or out of date. It must run on Node 20:
// the Node that everything else needs is one of the packages that it installs.
import { execSync } from 'node:child_process'
import { statSync } from 'node:fs'

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  execSync('npm ci --include=dev --loglevel=error', { stdio: ['ignore', process.stderr, process.stderr] })
}
