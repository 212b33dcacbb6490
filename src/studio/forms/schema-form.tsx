import { Braces, Plus, X } from 'lucide-react'
import { type ReactNode, useContext, useState } from 'react'
import { isRecord, listAt, type Properties } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { MediaInput } from '../files/media-input.tsx'
import { cellText, toWords } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { ConditionEditor, VARIABLE_NAMES } from './condition-editor.tsx'
import { DurationInput, SourceFields } from './context-fields.tsx'
import {
  Choice,
  ColourInput,
  type Editing,
  EditorContext,
  Faults,
  Labelled,
  ParsedInput,
  useFaults,
} from './inputs.tsx'
import { holdsBlocks, initialValue, narrow, withKey } from './schema.ts'

interface FormProps extends Editing {
  schema: Schema
  path: string
}

interface FieldProps extends FormProps {
  label: string
  required?: boolean
  /** A button beside the label. */
  tool?: ReactNode
}

const below = (path: string, key: string | number): string => (path ? `${path}.${key}` : String(key))

/** A field for each property of an object's JSON Schema, and for each key that the schema does not know. */
export function SchemaForm({ schema, value, onChange, path, known = [] }: FormProps & { known?: string[] }): ReactNode {
  const { properties = {}, required = [] } = schema
  const record = isRecord(value) ? value : {}
  const unknownKeys = Object.keys(record).filter((key) => !known.includes(key))
  return [...new Set([...Object.keys(properties), ...unknownKeys])].map((key) => (
    <Field
      key={key}
      label={properties[key]?.title ?? toWords(key)}
      schema={properties[key] ?? {}}
      required={required.includes(key)}
      path={below(path, key)}
      value={record[key]}
      onChange={(next) => onChange(withKey(record, key, next))}
    />
  ))
}

/** The control that suits a schema, with its label and its faults. */
export function Field(props: FieldProps): ReactNode {
  const { label, path, value, onChange, required } = props
  const schema = narrow(props.schema, value)
  const { partials, addBlockAt } = useContext(EditorContext)
  const [wantsVariable, setWantsVariable] = useState(false)
  const kind = schema['x-field']
  if (kind === 'condition') return <ConditionEditor {...props} />
  if (schema.isSource) return <SourceFields {...props} />
  if (holdsBlocks(schema)) {
    return (
      <button type="button" className="add" onClick={() => addBlockAt?.(path)}>
        <Plus size={14} aria-hidden /> Add a block to {label.toLowerCase()} ({listAt(value).length})
      </button>
    )
  }

  // Any value may be a placeholder instead, where the page fills those in.
  const options =
    kind === 'partial' ? partials : (schema.enum ?? (schema.type === 'boolean' ? [true, false] : undefined))
  const isStructured = Boolean(options) || schema.type === 'array' || schema.type === 'object'
  const isVariable =
    isStructured &&
    (wantsVariable ||
      (typeof value === 'string' && !options?.includes(value) && value !== '' && (!options || value.includes('{{'))))
  const toggle = (): void => {
    setWantsVariable(!isVariable)
    if (isVariable) onChange(required ? initialValue(schema) : undefined)
  }
  const mayVary = isStructured && addBlockAt && kind !== 'fixed' && kind !== 'partial'
  const tool =
    props.tool ??
    (mayVary && (
      <IconButton
        icon={Braces}
        label={`Use a variable for ${label.toLowerCase()}`}
        pressed={isVariable}
        onClick={toggle}
      />
    ))
  if (isStructured && !options && !isVariable) return <Group {...props} schema={schema} tool={tool} />

  const initial = cellText(schema.default)
  const media = schema['x-media']
  const setText = (text: string): void => onChange(text || (required ? '' : undefined))
  return (
    <Labelled label={label} path={path} hint={schema.description} tool={tool}>
      {(control) => {
        if (options && !isVariable)
          return (
            <Choice
              {...control}
              options={options}
              none={required ? undefined : (schema.optionNames?.[''] ?? `Default${initial && ` (${initial})`}`)}
              names={schema.optionNames}
              value={value}
              onChange={onChange}
            />
          )
        if (schema.isDuration) return <DurationInput {...control} label={label} value={value} onChange={onChange} />
        if (kind === 'variable')
          return (
            <input
              {...control}
              list={VARIABLE_NAMES}
              value={cellText(value)}
              onChange={({ target }) => setText(target.value)}
            />
          )
        if (schema.isColour) return <ColourInput {...control} value={value} onChange={onChange} />
        if (media && !isVariable)
          return <MediaInput {...control} label={label} media={media} value={cellText(value)} onChange={setText} />
        if (schema.type !== 'string' || isVariable)
          return (
            <ParsedInput
              {...control}
              placeholder={isVariable ? '{{ name }}' : initial}
              value={value}
              onChange={onChange}
            />
          )
        return (
          <textarea
            {...control}
            rows={1}
            placeholder={initial}
            value={cellText(value)}
            onChange={({ target }) => setText(target.value)}
          />
        )
      }}
    </Labelled>
  )
}

/** A list, an object with known properties, or one whose keys the author chooses. */
function Group({ label, schema, path, value, onChange, required, tool }: FieldProps): ReactNode {
  const faults = useFaults(path, false)
  // Emptied fields leave nothing behind, but a new entry of a list starts empty and must stay.
  const keepOrDrop = (next: unknown): void =>
    onChange(required || Object.values(next ?? {}).some((item) => item !== '' || !schema.properties) ? next : undefined)
  const inner = { path, value, onChange: keepOrDrop, label }
  const entry = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : {}
  return (
    <fieldset className="group">
      <legend className="label">
        {label} {tool}
      </legend>
      {schema.type === 'array' ? (
        <ListFields {...inner} schema={schema.items ?? {}} />
      ) : schema.properties ? (
        <SchemaForm {...inner} schema={schema} />
      ) : (
        <NamedFields {...inner} schema={entry} />
      )}
      <Faults faults={faults} />
      {schema.description && <p className="hint">{schema.description}</p>}
    </fieldset>
  )
}

function ListFields({ label, schema, path, value, onChange }: FieldProps): ReactNode {
  const items = listAt(value)
  return (
    <>
      {[...items.entries()].map(([index, item]) => (
        <Removable key={index} label={`${label} ${index + 1}`} onRemove={() => onChange(items.toSpliced(index, 1))}>
          <Field
            label={`${label} ${index + 1}`}
            schema={schema}
            required
            path={below(path, index)}
            value={item}
            onChange={(next) => onChange(items.with(index, next ?? ''))}
          />
        </Removable>
      ))}
      <button type="button" className="add" onClick={() => onChange([...items, initialValue(schema)])}>
        <Plus size={14} aria-hidden /> Add to {label.toLowerCase()}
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
        <Removable key={key} label={key} onRemove={() => onChange(withKey(record, key, undefined))}>
          <Field
            label={key}
            schema={schema}
            required
            path={below(path, key)}
            value={item}
            onChange={(next) => onChange(withKey(record, key, next ?? empty))}
          />
        </Removable>
      ))}
      <NewName label={label} taken={record} onAdd={(name) => onChange({ ...record, [name]: initialValue(schema) })} />
    </>
  )
}

interface NewNameProps {
  label: string
  taken: Properties
  /** The id of a list of names to suggest. */
  list?: string
  onAdd(name: string): void
}

/** Asks for one more key of an object. */
export function NewName({ label, taken, list, onAdd }: NewNameProps): ReactNode {
  const [name, setName] = useState('')
  const isFree = name.trim() !== '' && !Object.hasOwn(taken, name.trim())
  const add = (): void => {
    onAdd(name.trim())
    setName('')
  }
  return (
    <div className="row">
      <input
        aria-label={`New name in ${label.toLowerCase()}`}
        placeholder="New name"
        list={list}
        value={name}
        onChange={({ target }) => setName(target.value)}
        onKeyDown={({ key, nativeEvent }) => {
          if (key !== 'Enter' || nativeEvent.isComposing) return
          // In a dialog, Enter would send the form.
          nativeEvent.preventDefault()
          if (isFree) add()
        }}
      />
      <IconButton icon={Plus} label={`Add to ${label.toLowerCase()}`} onClick={isFree ? add : undefined} />
    </div>
  )
}

export function Removable({
  label,
  onRemove,
  children,
}: {
  label: string
  onRemove(): void
  children: ReactNode
}): ReactNode {
  return (
    <div className="row removable">
      {children}
      <IconButton icon={X} label={`Remove ${label}`} onClick={onRemove} />
    </div>
  )
}
