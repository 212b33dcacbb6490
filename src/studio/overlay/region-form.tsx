import { type ReactNode, useId } from 'react'
import { isRecord, listAt, type Properties } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { type Editing, Faults, Labelled, useFaults } from '../forms/inputs.tsx'
import { NewName } from '../forms/new-name.tsx'
import { keysBesides, pick, withKey } from '../forms/schema.ts'
import { RemoveButton, SchemaForm } from '../forms/schema-form.tsx'
import { cellText } from '../ui/format.ts'

const COMMON_ATTRIBUTES = ['href', 'src', 'alt', 'class', 'title', 'hidden', 'placeholder', 'value', 'aria-label']

/** The form of a `region` block. */
export function RegionForm({ schema, path, value, onChange }: Editing & { schema: Schema; path: string }): ReactNode {
  const region = isRecord(value) ? value : {}
  const { place, children, text, attributes } = region
  return (
    <>
      {place === 'instead' && !children && text === undefined && (
        <p className="alert">With no blocks and no text, this region removes the element.</p>
      )}
      <SchemaForm
        schema={pick(
          schema,
          keysBesides(schema, ['attributes', ...(children || 'isolate' in region ? [] : ['isolate'])]),
        )}
        known={['attributes']}
        path={path}
        value={value}
        onChange={(next) => onChange(isRecord(next) ? withTextShown(next) : next)}
      />
      <AttributeFields
        path={`${path}.attributes`}
        value={isRecord(attributes) ? attributes : {}}
        onChange={(next) => onChange(withKey(region, 'attributes', next))}
      />
    </>
  )
}

/** An empty list of blocks, as is left when the last one is deleted, would hide the text. */
function withTextShown(region: Properties): Properties {
  return 'text' in region && listAt(region.children).length === 0 ? withKey(region, 'children', undefined) : region
}

function AttributeFields({ path, value, onChange }: Editing<Properties> & { path: string }): ReactNode {
  const suggestions = useId()
  const set = (name: string, next: unknown): void => {
    const all = withKey(value, name, next)
    onChange(Object.keys(all).length > 0 ? all : undefined)
  }
  return (
    <fieldset className="group">
      <legend className="label">Attributes</legend>
      {Object.entries(value).map(([name, text]) => (
        <Labelled
          key={name}
          label={name}
          path={`${path}.${name}`}
          tool={<RemoveButton label={name} onClick={() => set(name, undefined)} />}
        >
          {(control) => (
            <div className="row">
              <select
                aria-label={`What to do with ${name}`}
                className="verb"
                value={text === null ? 'remove' : 'set'}
                onChange={({ target }) => set(name, target.value === 'remove' ? null : '')}
              >
                <option value="set">Set to</option>
                <option value="remove">Take away</option>
              </select>
              {text !== null && (
                <input {...control} value={cellText(text)} onChange={({ target }) => set(name, target.value)} />
              )}
            </div>
          )}
        </Labelled>
      ))}
      <NewName label="Attributes" taken={value} list={suggestions} onAdd={(name) => set(name, '')} />
      <datalist id={suggestions}>
        {COMMON_ATTRIBUTES.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <Faults faults={useFaults(path, false)} />
    </fieldset>
  )
}
