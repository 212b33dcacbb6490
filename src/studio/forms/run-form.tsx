import type { ReactNode } from 'react'
import type { FlowTrace } from '../../api/flow-trace.ts'
import { EXPERIMENT_INPUT, SITE_TEXTS } from '../../core/text/built-in-names.ts'
import { isRecord, type Properties, textAt } from '../../core/values/values.ts'
import { pathOf } from '../api/client.ts'
import { useExperiments } from '../api/experiments.ts'
import { useApi, useBodySchema, useListing } from '../api/hooks.ts'
import type { Schema } from '../api/json-schema.ts'
import { Choice, Labelled } from './inputs.tsx'
import { pick, withKey } from './schema.ts'
import { SchemaForm } from './schema-form.tsx'

const OPTIONS = ['model', 'max_concurrency', 'token_cap', 'max_failure_rate']

/** The fields that a run and a schedule share. */
export function RunFields({ value, onChange }: { value: Properties; onChange(value: Properties): void }): ReactNode {
  const datasets = useListing('datasets').data?.map(({ name }) => name) ?? []
  const experiments = useExperiments().data?.items ?? []
  const listed = {
    [SITE_TEXTS]: 'The site’s texts that have no translation',
    ...Object.fromEntries(
      experiments.map(({ key }) => [EXPERIMENT_INPUT + key, `The variants of ${key}, with their results`]),
    ),
  }
  const setInput = (input: unknown): void => {
    // New variants reach an experiment only through its own dataset.
    const output = experiments.find(({ key }) => EXPERIMENT_INPUT + key === input)?.dataset
    const isUnchosen = !value.output || value.output === value.flow
    onChange({ ...withKey(value, 'input', input), ...(output && isUnchosen && { output }) })
  }
  const flow = textAt(value, 'flow')
  const declared = Object.entries(
    useApi<FlowTrace>(flow ? `${pathOf('flows', flow)}/trace` : null).data?.parameters ?? {},
  )
  const schema = pick(useBodySchema('post', '/runs') ?? {}, OPTIONS)
  const fields = declared.map(([name, { default: initial, type, description }]): [string, Schema] => [
    name,
    { default: initial, type: type ?? undefined, description: description ?? undefined },
  ])
  const parameters: Schema = { type: 'object', properties: Object.fromEntries(fields) }
  const properties = declared.length > 0 ? { ...schema.properties, parameters } : schema.properties
  return (
    <>
      <Labelled label="Input dataset" path="input">
        {(control) => (
          <Choice
            {...control}
            options={[...datasets, ...Object.keys(listed)]}
            names={listed}
            value={value.input}
            onChange={setInput}
          />
        )}
      </Labelled>
      <Labelled label="Output dataset" path="output" hint="It is replaced only if the run succeeds.">
        {(control) => (
          <input
            {...control}
            required
            value={textAt(value, 'output') ?? ''}
            onChange={({ target }) => onChange({ ...value, output: target.value })}
          />
        )}
      </Labelled>
      <details>
        <summary>Model, limits and parameters</summary>
        <SchemaForm
          schema={{ properties }}
          known={Object.keys(value)}
          path=""
          value={value}
          onChange={(next) => isRecord(next) && onChange(next)}
        />
      </details>
    </>
  )
}
