import { ArrowUp, Plus, X } from 'lucide-react'
import { type ReactNode, useContext, useEffect, useRef } from 'react'
import { isRecord, listAt, type Properties } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { toWords } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { ConditionEditor } from './condition-editor.tsx'
import { SourceFields } from './context-fields.tsx'
import {
  Choice,
  type Editing,
  EditorContext,
  Faults,
  type FieldProps,
  Fieldset,
  Help,
  Issues,
  useFaults,
} from './inputs.tsx'
import { NewName } from './new-name.tsx'
import { type Form, formOf, formsOf, holdsBlocks, inForm, initialValue, narrow, nextItem, withKey } from './schema.ts'
import { ValueField } from './value-field.tsx'
import { usePlace, VariablePicker } from './variable-picker.tsx'

interface FormProps extends Editing {
  schema: Schema
  path: string
  /** Keys of the value that are edited elsewhere. */
  known?: string[]
}

const FORMS: Record<Form, string> = { single: 'One value', array: 'A list', object: 'Several parts' }

const below = (path: string, key: string | number): string => (path ? `${path}.${key}` : String(key))

/** A field for each property of an object's JSON Schema, and for each key that the schema does not know. */
export function SchemaForm({ schema, value, onChange, path, known = [] }: FormProps): ReactNode {
  const { properties = {}, required = [] } = schema
  const record = isRecord(value) ? value : {}
  const keys = [...new Set([...Object.keys(properties), ...Object.keys(record).filter((key) => !known.includes(key))])]
  const rare = keys.filter((key) => properties[key]?.['x-more'] && !required.includes(key))
  const fieldFor = (key: string): ReactNode => (
    <Field
      key={key}
      label={properties[key]?.title ?? toWords(key)}
      schema={properties[key] ?? {}}
      required={required.includes(key)}
      path={below(path, key)}
      value={record[key]}
      onChange={(next) => onChange(withKey(record, key, next))}
    />
  )
  return (
    <>
      {keys.filter((key) => !rare.includes(key)).map(fieldFor)}
      {rare.length > 0 && (
        <More isSet={rare.some((key) => key in record)} paths={rare.map((key) => below(path, key))}>
          {rare.map(fieldFor)}
        </More>
      )}
    </>
  )
}

/** Folds fields away. It opens when one gets a value or a fault, and never closes by itself. */
function More({ isSet, paths, children }: { isSet: boolean; paths: string[]; children: ReactNode }): ReactNode {
  const details = useRef<HTMLDetailsElement>(null)
  const faults = useContext(Issues).filter((issue) => paths.some((path) => `${issue.path}.`.startsWith(`${path}.`)))
  const reasons = Number(isSet) + faults.length
  useEffect(() => {
    if (reasons > 0 && details.current) details.current.open = true
  }, [reasons])
  return (
    <details ref={details} className="more">
      <summary>More</summary>
      {children}
    </details>
  )
}

/** The control that suits a schema, with its label and its faults. */
export function Field(props: FieldProps): ReactNode {
  const { label, value, onChange, required } = props
  const schema = narrow(props.schema, value)
  if (schema['x-field'] === 'condition') return <ConditionEditor {...props} />
  if (schema['x-control'] === 'source') return <SourceFields {...props} />
  if (holdsBlocks(schema)) return <BlocksField {...props} />

  const forms = formsOf(props.schema)
  const reshape = (chosen: unknown): void => {
    const form = forms.find((one) => one === chosen) ?? 'single'
    onChange(inForm(form, value, props.schema) ?? (required ? '' : undefined))
  }
  const tool = (
    <>
      {forms.length > 0 && (
        <Choice
          aria-label={`What “${label}” holds`}
          options={forms}
          names={FORMS}
          value={formOf(value)}
          onChange={reshape}
        />
      )}
      {props.tool}
    </>
  )
  // A text in place of a list or an object is a placeholder.
  const isGroup = (schema.type === 'array' || schema.type === 'object') && (typeof value !== 'string' || value === '')
  const Control = isGroup ? Group : ValueField
  return <Control {...props} schema={schema} tool={tool} />
}

/** A place for nested blocks. Those themselves are in the tree. */
function BlocksField({ label, schema, path, value, tool }: FieldProps): ReactNode {
  const { addBlockAt } = useContext(EditorContext)
  const { length } = listAt(value)
  return (
    <div className="field">
      <div className="label">
        <span>
          {label} <span className="muted">{length === 0 ? 'none yet' : `${length} block${length > 1 ? 's' : ''}`}</span>
        </span>
        {tool}
      </div>
      <button type="button" className="add" aria-label={`Add a block to “${label}”`} onClick={() => addBlockAt?.(path)}>
        <Plus size={14} aria-hidden /> Add a block
      </button>
      <Faults faults={useFaults(path, false)} />
      <Help>{schema.description}</Help>
    </div>
  )
}

/** A list, an object with known properties, or one whose keys the author chooses. */
function Group({ label, schema, path, value, onChange, required, tool }: FieldProps): ReactNode {
  const faults = useFaults(path, false)
  const place = usePlace(path)
  const isList = schema.type === 'array'
  // Emptied fields leave nothing behind, but a new entry of a list starts empty and must stay.
  const keepOrDrop = (next: unknown): void =>
    onChange(required || Object.values(next ?? {}).some((item) => item !== '' || !schema.properties) ? next : undefined)
  const inner = { path, value, onChange: keepOrDrop, label }
  const entry = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : {}
  const mayVary = place && schema['x-field'] !== 'fixed' && !/\.\d+$/.test(path) && !nestsBlocks(schema)
  const picker = mayVary && (
    <VariablePicker
      label={`Use a variable for “${label}”`}
      place={place}
      wanted={isList ? 'list' : 'object'}
      onPick={onChange}
    />
  )
  return (
    <Fieldset
      label={label}
      tool={
        <>
          {picker}
          {tool}
        </>
      }
    >
      <Help>{schema.description}</Help>
      {isList ? (
        <ListFields {...inner} schema={schema.items ?? {}} />
      ) : schema.properties ? (
        <SchemaForm {...inner} schema={schema} />
      ) : (
        <NamedFields {...inner} schema={entry} />
      )}
      <Faults faults={faults} />
    </Fieldset>
  )
}

/** A variable cannot stand for such a value, since it is never taken for a block. */
function nestsBlocks(schema: Schema): boolean {
  return holdsBlocks(schema) || Object.values((schema.items ?? schema).properties ?? {}).some(nestsBlocks)
}

function ListFields({ schema, path, value, onChange }: FieldProps): ReactNode {
  const items = listAt(value)
  const { title = 'Item' } = schema
  return (
    <>
      {[...items.entries()].map(([index, item]) => {
        const label = `${title} ${index + 1}`
        const moveUp = (): void => onChange(items.toSpliced(index - 1, 2, item, items[index - 1]))
        return (
          <Field
            key={index}
            label={label}
            schema={schema}
            required
            path={below(path, index)}
            value={item}
            onChange={(next) => onChange(items.with(index, next ?? ''))}
            tool={
              <>
                {index > 0 && <IconButton icon={ArrowUp} label={`Move ${label} up`} onClick={moveUp} />}
                <RemoveButton label={label} onClick={() => onChange(items.toSpliced(index, 1))} />
              </>
            }
          />
        )
      })}
      <button type="button" className="add" onClick={() => onChange([...items, nextItem(schema, items)])}>
        <Plus size={14} aria-hidden /> Add {title.toLowerCase()}
      </button>
    </>
  )
}

function NamedFields({ label, schema, path, value, onChange }: FieldProps): ReactNode {
  const record: Properties = isRecord(value) ? value : {}
  // A condition with no rules is still a condition.
  const empty = schema['x-field'] === 'condition' ? {} : ''
  return (
    <>
      {Object.entries(record).map(([key, item]) => (
        <Field
          key={key}
          label={key}
          schema={schema}
          required
          path={below(path, key)}
          value={item}
          onChange={(next) => onChange(withKey(record, key, next ?? empty))}
          tool={<RemoveButton label={key} onClick={() => onChange(withKey(record, key, undefined))} />}
        />
      ))}
      <NewName label={label} taken={record} onAdd={(name) => onChange({ ...record, [name]: initialValue(schema) })} />
    </>
  )
}

export function RemoveButton({ label, onClick }: { label: string; onClick(): void }): ReactNode {
  return <IconButton icon={X} label={`Remove ${label}`} onClick={onClick} />
}
