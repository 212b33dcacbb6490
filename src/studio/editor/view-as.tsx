import type { ReactNode } from 'react'
import type { Explained, Variable } from '../../api/preview.ts'
import { useExperiments, variantNames } from '../api/experiments.ts'
import { useCatalogue } from '../api/hooks.ts'
import { describeSource } from '../forms/context-fields.tsx'
import { Choice, Labelled, ParsedInput } from '../forms/inputs.tsx'
import { describeVerdict } from '../forms/reasons.ts'
import { blockTitle, withKey } from '../forms/schema.ts'
import { variableTitle } from '../forms/variables.ts'
import { cellText } from '../ui/format.ts'
import type { Viewer } from './use-preview.ts'

interface Props {
  explain: Explained['explain']
  viewer: Viewer
  onChange(viewer: Viewer): void
  onSelect(path: string): void
}

const MOST_VERDICTS = 200

/** Lets an editor set each variable that the page reads, and shows the effect on caching and on each block. */
export function ViewAs({ explain, viewer, onChange, onSelect }: Props): ReactNode {
  const { variables, experiments, blocks } = explain
  const live = useExperiments(experiments.length > 0).data?.items
  const catalogue = useCatalogue().data
  const set = (part: 'vars' | 'variants', name: string) => (value: unknown) =>
    onChange({ ...viewer, [part]: withKey(viewer[part], name, value) })
  const fromVisitor = variables.filter(
    ({ name, origin, sources }) => origin !== 'audience' && sources.length > 0 && name !== 'now',
  )
  const audiences = variables.filter(({ origin }) => origin === 'audience')
  const decided = blocks.filter(({ decision }) => decision !== null)
  return (
    <>
      {audiences.map(({ name }) => (
        <Labelled key={name} label={`Audience ${name.slice(name.indexOf(':') + 1)}`}>
          {(control) => (
            <Choice
              {...control}
              options={[true, false]}
              names={{ true: 'A member', false: 'Not a member' }}
              none="As the values below decide"
              value={viewer.vars[name]}
              onChange={set('vars', name)}
            />
          )}
        </Labelled>
      ))}
      {fromVisitor.length + audiences.length === 0 && <p className="hint">This page reads nothing from the visitor.</p>}
      {fromVisitor.map((variable) => (
        <VariableField
          key={variable.name}
          variable={variable}
          value={viewer.vars[variable.name]}
          onChange={set('vars', variable.name)}
        />
      ))}
      {[...new Map(experiments.map(({ key, variants }) => [key, variants]))].map(([key, variants]) => (
        <Labelled
          key={key}
          label={`Variant of ${key}`}
          hint={
            variants.length === 0 &&
            !live?.some((one) => one.key === key) &&
            'Its rows are listed here once it is published.'
          }
        >
          {(control) => (
            <Choice
              {...control}
              {...(variants.length > 0 ? { options: variants } : variantNames(live?.find((one) => one.key === key)))}
              none="As assigned"
              value={viewer.variants[key]}
              onChange={set('variants', key)}
            />
          )}
        </Labelled>
      ))}
      <Labelled label="Time (UTC)" hint="Empty means now.">
        {(control) => (
          <input
            {...control}
            type="datetime-local"
            value={cellText(viewer.vars.now).slice(0, 16)}
            onChange={({ target }) => set('vars', 'now')(target.value ? `${target.value}:00Z` : undefined)}
          />
        )}
      </Labelled>

      <h2>Caching</h2>
      <p className="alert">{describeCaching(explain)}</p>
      <p className="hint">
        <code>Cache-Control: {explain.cache.control}</code>
        <br />
        <code>Vary: {explain.cache.vary}</code>
      </p>

      <h2>Shown and hidden</h2>
      <ul className="verdicts">
        {decided.slice(0, MOST_VERDICTS).map(({ path, type, shown, ...rest }) => (
          <li key={path}>
            <button type="button" onClick={() => onSelect(path)}>
              <span>
                <span className={`badge ${shown ? 'succeeded' : ''}`}>{shown ? 'shown' : 'hidden'}</span>{' '}
                <strong>{blockTitle(type, catalogue?.get(type)?.schema)}</strong>
              </span>
              <span className="muted">{describeVerdict({ path, type, shown, ...rest })}</span>
            </button>
          </li>
        ))}
      </ul>
      <p className="hint">
        {decided.length > MOST_VERDICTS
          ? 'Select any other block to see its reason.'
          : `Every ${decided.length > 0 ? 'other ' : ''}block is always shown.`}
      </p>
    </>
  )
}

function VariableField({
  variable,
  ...editing
}: {
  variable: Variable
  value: unknown
  onChange(value: unknown): void
}): ReactNode {
  const options =
    variable.oneOf ??
    (variable.sources.includes('visit:returning') ? [true, false] : undefined) ??
    (variable.name === 'device' && variable.origin === 'builtin' ? ['desktop', 'tablet', 'mobile'] : undefined)
  const initial = cellText(variable.default)
  // A request carries text, which the page converts if it declares a type. Only a token's claim has a type of its own.
  const isClaim = !variable.type && variable.sources.some((source) => source.startsWith('jwt:'))
  const asText = { parse: (text: string) => text || undefined, show: cellText }
  return (
    <Labelled
      label={variableTitle(variable.name)}
      hint={
        variable.origin === 'builtin' ? 'Built in' : `From ${variable.sources.map(describeSource).join(', or else ')}`
      }
    >
      {(control) =>
        options ? (
          <Choice {...control} {...editing} options={options} none={`Not sent${initial && ` (${initial})`}`} />
        ) : (
          <ParsedInput {...control} {...editing} {...(!isClaim && asText)} placeholder={initial} />
        )
      }
    </Labelled>
  )
}

function describeCaching({ cache: { control }, undeclared }: Explained['explain']): string {
  if (undeclared.length > 0)
    return `Nobody keeps this page, because these blocks do not say what they read: ${undeclared.join(', ')}.`
  const seconds = Number(/max-age=(\d+)/.exec(control)?.[1])
  const who = control.startsWith('public')
    ? 'Shared caches may keep this page'
    : 'Only the visitor’s own browser may keep this page'
  return `${who}, ${seconds > 0 ? `for ${seconds} seconds` : 'and must check it before each use'}.`
}
