import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import { type Fault, ValidationError } from '../../core/faults/errors.ts'
import { LIMITS, overLimit } from '../../core/limits/limits.ts'
import { nameFault } from '../../core/text/name-fault.ts'
import { isRecord, own, type Properties } from '../../core/values/values.ts'
import type { RowBlock } from '../../flow/block/row-block.ts'
import { FlowValidationError } from '../../flow/errors.ts'
import type { Flow } from '../../flow/flow.ts'
import type { RunOptions } from '../../flow/run/generate.ts'
import { requireColumns } from '../../flow/run/trace.ts'
import { findSecrets } from '../../flow/secrets.ts'
import { configureFlow, openStoredFlow } from '../../flow/stored-flow.ts'
import { INPUT_SPELLINGS, listedInput } from './listed-inputs.ts'

const Name = v.pipe(
  v.string(),
  v.check((name) => !nameFault(name), 'Expected the name of a flow or dataset'),
)
const Mapping = v.custom<Properties>(isRecord, 'Expected an object')
const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(1))

/** The limits that can be changed when a run is resumed. */
export const RunLimitsSchema = v.strictObject({
  token_cap: field.titled('Most tokens to spend', v.optional(Count), {
    help: 'No new call starts once the run has used this many.',
  }),
  max_failure_rate: field.titled(
    'Share of rows that may fail',
    v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(1))),
    { help: 'From 0 to 1. They are set aside.' },
  ),
})

/** A request to run a stored flow from one dataset to another. */
export const RunRequestSchema = v.strictObject({
  flow: field.titled('Flow', Name),
  input: field.titled(
    'Input dataset',
    v.pipe(
      v.string(),
      v.check(
        (name) => !nameFault(name) || listedInput(name) !== undefined,
        `Expected the name of a dataset, or ${INPUT_SPELLINGS.join(', ')}`,
      ),
    ),
  ),
  output: field.titled('Output dataset', Name, { help: 'It is replaced only if the run succeeds.' }),
  model: field.titled('Model', v.optional(v.pipe(v.string(), v.nonEmpty())), { help: 'As provider/name.' }),
  max_concurrency: field.titled(
    'Most calls at once',
    v.optional(
      v.pipe(
        Count,
        v.maxValue(LIMITS.runConcurrency.max, () => overLimit('runConcurrency')),
      ),
    ),
  ),
  parameters: field.titled('Parameters', v.optional(Mapping), { help: 'Values for what the flow leaves open.' }),
  runtime_params: field.titled('Settings for single blocks', v.optional(v.record(v.string(), Mapping)), { more: true }),
  dry_run: field.titled('Only try it out', v.optional(v.boolean()), { more: true }),
  ...RunLimitsSchema.entries,
})

export type RunRequest = v.InferOutput<typeof RunRequestSchema>

const DEFAULT_CONCURRENCY = 16
const NO_SECRETS = 'A secret cannot be stored. Give it to the Worker as a secret instead'

/**
 * Refuses secrets, since a request is stored, and `agent_url`, which would send the Worker's agent key to another
 * address.
 */
export function requestFaults({ parameters, runtime_params = {} }: RunRequest): Fault[] {
  const secrets = findSecrets({ parameters, runtime_params }).map(({ path }) => ({
    path,
    message: NO_SECRETS,
  }))
  const addresses = Object.keys(runtime_params).filter((block) => runtime_params[block]?.agent_url !== undefined)
  return [
    ...secrets,
    ...addresses.map((block) => ({
      path: ['runtime_params', block, 'agent_url'],
      message: 'Set EDGEBLOCKS_AGENT_URL instead',
    })),
  ]
}

/**
 * Opens a stored flow for a run, and makes every check that needs no rows.
 * @throws FlowValidationError or ValidationError.
 */
export async function prepareRun(
  document: unknown,
  request: RunRequest,
  input: { columns: string[]; rows: number },
  env: object,
): Promise<{ flow: Flow; blocks: RowBlock[]; options: RunOptions }> {
  const flow = await openStoredFlow(document)
  const secrets = flow.secretParameters.flatMap((name) =>
    findSecrets(own(request.parameters, name), ['parameters', name], true),
  )
  if (secrets.length > 0) throw new ValidationError(secrets.map(({ path }) => ({ path, message: NO_SECRETS })))
  configureFlow(flow, request.model, env)
  if (!flow.isModelConfigSet())
    throw new ValidationError([
      { path: ['model'], message: 'The flow needs a model. Name one, or set EDGEBLOCKS_MODEL' },
    ])
  if (!flow.isAgentConfigSet()) throw new FlowValidationError('The flow calls an agent. Set EDGEBLOCKS_AGENT_URL')
  const { parameters, runtime_params: runtimeParams, max_concurrency: maxConcurrency = DEFAULT_CONCURRENCY } = request
  const options: RunOptions = { parameters, runtimeParams, maxConcurrency, env, rowLimit: 'datasetRows' }
  const blocks = await flow.prepare(input.columns, input.rows, options)
  requireColumns(blocks, input.columns, flow.metadata)
  return { flow, blocks, options }
}
