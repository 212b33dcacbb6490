import { createLogger } from '../../core/logging/log.ts'
import { readOptions } from '../../core/logging/read-options.ts'
import { spelledNumber } from '../../core/text/spelling.ts'
import { isRecord } from '../../core/values/values.ts'
import { FlowValidationError } from '../errors.ts'
import type { DryRunOptions } from './dry-run.ts'
import type { GenerateOptions } from './generate.ts'

// One list for both, so that a program can try a flow and then run it with the same options.
const NAMES = `parameters runtimeParams maxConcurrency checkpointDir saveFreq logDir storage env signal onProgress
  sampleSize enableTimeEstimation trustedBases chat rowLimit beforeCall`

/** The options that a program gave to `generate` or `dryRun`. */
export function readRunOptions(given: GenerateOptions & DryRunOptions, owner: string): GenerateOptions & DryRunOptions {
  const options = readOptions(given, NAMES, owner)
  for (const key of ['maxConcurrency', 'saveFreq', 'sampleSize'] as const)
    options[key] = spelledNumber(options[key]) ?? options[key]
  const { parameters, runtimeParams } = options
  for (const [name, value] of Object.entries({ parameters, runtimeParams }))
    if (!isMapping(value ?? {})) throw new FlowValidationError(`${name} must be an object`)
  for (const [block, overrides] of Object.entries(runtimeParams ?? {}))
    if (!isMapping(overrides ?? {}))
      throw new FlowValidationError(`runtimeParams has an object for each block, and "${block}" has none`)
  if (owner === 'generate' && options.sampleSize)
    createLogger('flow').warn('sampleSize is for dryRun. generate runs every row')
  return options
}

function isMapping(value: unknown): boolean {
  return isRecord(value) && !(value instanceof Map)
}
