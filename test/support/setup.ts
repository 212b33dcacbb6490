import 'edgeblocks/blocks'
import { configureLogs } from 'edgeblocks'
import fc from 'fast-check'
import { beforeEach } from 'vitest'
import { logs } from './logs.ts'

fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 20261218), numRuns: Number(process.env.FUZZ_RUNS ?? 300) })

beforeEach(() => {
  logs.length = 0
  configureLogs({ level: 'info', sink: (record) => logs.push(record) })
})
