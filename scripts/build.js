// Builds the package into dist.
import { execSync } from 'node:child_process'
import { chmodSync, rmSync } from 'node:fs'

rmSync('dist', { recursive: true, force: true })
execSync('tsc -p tsconfig.build.json', { stdio: ['ignore', process.stderr, process.stderr] })
chmodSync('dist/src/cli/main.js', 0o755)
