import { createContext, type FocusEvent, type ReactNode, useContext, useId, useState } from 'react'
import type { Issue } from '../../api/problem.ts'
import { textAt, tryParseJson } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { cellText } from '../ui/format.ts'

/** The faults of the document that is being edited. Each field shows those at its own path. */
export const Issues = createContext<Issue[]>([])

/** What the page editor provides to the forms inside it. */
export const EditorContext = createContext<{
  partials: string[]
  /** The variables that are always text, so that 10115 typed beside one is not taken for a number. */
  texts: string[]
  /** The names of the audiences that a condition may name. */
  audiences: string[]
  addBlockAt?(path: string): void
}>({ partials: [], texts: [], audiences: [] })

export interface Editing<T = unknown> {
  value: T
  onChange(value: unknown): void
}

export interface FieldProps extends Editing {
  label: string
  schema: Schema
  path: string
  required?: boolean
  /** Buttons beside the label. */
  tool?: ReactNode
}

export interface ControlProps {
  id: string
  'aria-invalid': boolean
  'aria-describedby': string
}

interface LabelledProps {
  label: string
  /** Where its value is in the document. */
  path?: string
  hint?: ReactNode
  tool?: ReactNode
  /** Puts the control before the label. */
  isCheckbox?: boolean
  onFocus?(event: FocusEvent<Element>): void
  children(control: ControlProps): ReactNode
}

/** The faults at a path, and with `below`, those inside its value too. */
export function useFaults(path: string | undefined, below: boolean): string[] {
  const issues = useContext(Issues).filter(
    (issue) => issue.path === path || (below && issue.path.startsWith(`${path}.`)),
  )
  return [...new Set(issues.map(({ message }) => message))]
}

export function Faults({ faults }: { faults: string[] }): ReactNode {
  return faults.map((fault) => (
    <p key={fault} className="fault">
      {fault}
    </p>
  ))
}

/** The help of a field. In a text, what stands in backticks is code, as it is in the block reference. */
export function Help({ children }: { children: ReactNode }): ReactNode {
  if (!children) return null
  const parts = typeof children === 'string' ? children.split('`') : [children]
  return (
    <p className="hint">
      {[...parts.entries()].map(([index, part]) => (index % 2 ? <code key={index}>{part}</code> : part))}
    </p>
  )
}

/** A control with its label, its hint and its faults. */
export function Labelled({ label, path, hint, tool, isCheckbox, onFocus, children }: LabelledProps): ReactNode {
  const id = useId()
  const faults = useFaults(path, true)
  const control = children({ id, 'aria-invalid': faults.length > 0, 'aria-describedby': `${id}-about` })
  return (
    <div className="field" onFocusCapture={onFocus}>
      <div className="label">
        {isCheckbox && control}
        <label htmlFor={id}>{label}</label>
        {tool}
      </div>
      {!isCheckbox && control}
      <div id={`${id}-about`} aria-live="polite">
        <Faults faults={faults} />
        <Help>{hint}</Help>
      </div>
    </div>
  )
}

/** Several fields under one label. */
export function Fieldset({
  label,
  tool,
  children,
}: {
  label: string
  tool?: ReactNode
  children: ReactNode
}): ReactNode {
  return (
    <fieldset className="group">
      <legend className="label">
        <span>{label}</span>
        {tool}
      </legend>
      {children}
    </fieldset>
  )
}

interface ParsedProps extends Editing, Partial<ControlProps> {
  placeholder?: string
  'aria-label'?: string
  list?: string
  parse?(text: string): unknown
  show?(value: unknown): string
}

/** A text input for a value that need not be text. It keeps the typed text for as long as that parses to the value. */
export function ParsedInput({
  value,
  onChange,
  parse = parseLoosely,
  show = showLoosely,
  ...control
}: ParsedProps): ReactNode {
  const [typed, setTyped] = useState<string>()
  const text = typed !== undefined && JSON.stringify(parse(typed)) === JSON.stringify(value) ? typed : show(value)
  return (
    <input
      {...control}
      value={text}
      onChange={({ target }) => {
        setTyped(target.value)
        onChange(parse(target.value))
      }}
    />
  )
}

/** Parses valid JSON, and keeps anything else as text. Empty text gives `undefined`. */
export function parseLoosely(text: string): unknown {
  return text === '' ? undefined : (tryParseJson(text) ?? text)
}

/** Text that would be read as something else gets quotes. */
function showLoosely(value: unknown): string {
  return typeof value === 'string' && parseLoosely(value) !== value && value !== ''
    ? JSON.stringify(value)
    : cellText(value)
}

interface ChoiceProps extends Editing, Partial<ControlProps> {
  'aria-label'?: string
  options: unknown[]
  /** The label of choosing nothing; without it, something must be chosen. */
  none?: string
  /** What to call an option, by its text. */
  names?: Record<string, string>
}

export function Choice({ value, onChange, options, none, names, ...control }: ChoiceProps): ReactNode {
  const all = value === undefined || options.includes(value) ? options : [...options, value]
  return (
    <select
      {...control}
      value={value === undefined ? '' : cellText(value)}
      onChange={({ target }) => onChange(all.find((option) => cellText(option) === target.value))}
    >
      {(none !== undefined || value === undefined) && <option value="">{none ?? 'Choose…'}</option>}
      {all.map((option) => (
        <option key={cellText(option)} value={cellText(option)}>
          {optionName(option, names)}
        </option>
      ))}
    </select>
  )
}

export function optionName(option: unknown, names: Record<string, string> | undefined): string {
  return textAt(names, cellText(option)) ?? (typeof option === 'boolean' ? (option ? 'Yes' : 'No') : cellText(option))
}

/** A colour as text, beside the browser's colour picker. */
export function ColourInput({ value, onChange, ...control }: Editing & ControlProps): ReactNode {
  const text = cellText(value)
  const long = text.replace(/^#(\w)(\w)(\w)$/, '#$1$1$2$2$3$3')
  return (
    <div className="row">
      <input
        type="color"
        aria-label="Pick a colour"
        value={/^#[\da-f]{6}$/i.test(long) ? long : '#808080'}
        onChange={({ target }) => onChange(target.value)}
      />
      <input {...control} value={text} onChange={({ target }) => onChange(target.value || undefined)} />
    </div>
  )
}
