import { Code, Plus, X } from 'lucide-react'
import { type ReactNode, useContext, useState } from 'react'
import { listAt } from '../../core/values/values.ts'
import { cellText } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import {
  Choice,
  type Editing,
  EditorContext,
  Faults,
  Fieldset,
  ParsedInput,
  parseLoosely,
  useFaults,
} from './inputs.tsx'
import { AUDIENCE_RULE, FIRST_RULE, OPERATORS, type Rule, toCondition, toRules } from './rules.ts'
import { usePlace, VariablePicker } from './variable-picker.tsx'
import { BUILT_INS, type Place, variableTitle } from './variables.ts'

/** The id of the list of variable names that inputs suggest. */
export const VARIABLE_NAMES = 'variable-names'

/** The variables that the rules on a screen suggest, besides the built-in ones. */
export function VariableNames({ names }: { names: string[] }): ReactNode {
  return (
    <datalist id={VARIABLE_NAMES}>
      {[...new Set([...names, ...Object.keys(BUILT_INS)])].map((name) => (
        <option key={name} value={name} label={variableTitle(name)} />
      ))}
    </datalist>
  )
}

/** Edits a condition as rules in words, or as JSON if it is more than a list of rules. */
export function ConditionEditor({
  label,
  path,
  value,
  onChange,
  tool,
}: Editing & { label: string; path: string; tool?: ReactNode }): ReactNode {
  const [wantsJson, setWantsJson] = useState(false)
  const { audiences } = useContext(EditorContext)
  const faults = useFaults(path, true)
  const place = usePlace(path)
  // Only a binding's rules are about a row's columns, and can compare them with variables.
  const isOfRows = path.startsWith('data.')
  const fresh = isOfRows ? { ...FIRST_RULE, variable: '', operand: '' } : FIRST_RULE
  const parsed = wantsJson ? undefined : toRules(value)
  const { any = false, rules = [] } = parsed ?? {}
  const change = (next: Rule[], anyOf = any): void => onChange(toCondition({ any: anyOf, rules: next }))
  return (
    <Fieldset
      label={label}
      tool={
        <>
          <IconButton
            icon={Code}
            label="Edit the condition as JSON"
            pressed={!parsed}
            onClick={() => setWantsJson(!wantsJson)}
          />
          {tool}
        </>
      }
    >
      {!parsed && (
        <ParsedInput
          aria-label={`${label}, as JSON`}
          aria-invalid={faults.length > 0}
          value={value}
          onChange={onChange}
        />
      )}
      {rules.length > 1 && (
        <select
          aria-label="How the rules combine"
          value={String(any)}
          onChange={({ target }) => change(rules, target.value === 'true')}
        >
          <option value="false">All of these hold</option>
          <option value="true">Any of these holds</option>
        </select>
      )}
      {[...rules.entries()].map(([index, rule]) => {
        const Fields = rule.variable === AUDIENCE_RULE ? AudienceFields : RuleFields
        return (
          <Fields
            key={index}
            number={index + 1}
            rule={rule}
            place={isOfRows ? place : undefined}
            onChange={(next) => change(next ? rules.with(index, next) : rules.toSpliced(index, 1))}
          />
        )
      })}
      {parsed && (
        <div className="row adders">
          <button type="button" className="add" onClick={() => change([...rules, fresh])}>
            <Plus size={14} aria-hidden /> Add a rule
          </button>
          {audiences.length > 0 && (
            <select
              aria-label="Add an audience"
              value=""
              onChange={({ target }) =>
                change([...rules, { variable: AUDIENCE_RULE, operator: '$in', operand: [target.value] }])
              }
            >
              <option value="">Add an audience…</option>
              {audiences.map((name) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          )}
        </div>
      )}
      <Faults faults={faults} />
    </Fieldset>
  )
}

interface RuleProps {
  number: number
  rule: Rule
  /** Set for a rule about a column, whose value may be a variable of this place. */
  place: Place | undefined
  onChange(rule: Rule | undefined): void
}

function AudienceFields({ number, rule, onChange }: RuleProps): ReactNode {
  const { audiences } = useContext(EditorContext)
  const chosen = listAt(rule.operand).map(cellText)
  const isSame = (a: string) => (b: string) => a.toLowerCase() === b.toLowerCase()
  const toggle = (name: string): void => {
    const names = chosen.some(isSame(name)) ? chosen.filter((other) => !isSame(name)(other)) : [...chosen, name]
    onChange(names.length > 0 ? { ...rule, operand: names } : undefined)
  }
  return (
    <div className="rule audience">
      <select
        aria-label={`Test of rule ${number}`}
        value={rule.operator}
        onChange={({ target }) => onChange({ ...rule, operator: target.value })}
      >
        <option value="$in">The visitor is in {chosen.length > 1 ? 'any of' : 'the audience'}</option>
        <option value="$nin">The visitor is {chosen.length > 1 ? 'in none of' : 'not in the audience'}</option>
      </select>
      <IconButton icon={X} label={`Remove rule ${number}`} onClick={() => onChange(undefined)} />
      <div className="names">
        {[...audiences, ...chosen.filter((name) => !audiences.some(isSame(name)))].map((name) => (
          <label key={name} className="check">
            <input type="checkbox" checked={chosen.some(isSame(name))} onChange={() => toggle(name)} /> {name}
          </label>
        ))}
      </div>
    </div>
  )
}

function RuleFields({ number, rule, place, onChange }: RuleProps): ReactNode {
  const { variable, operator, operand } = rule
  const takesList = (name: string): boolean => name === '$in' || name === '$nin'
  const operandFor = (name: string): unknown =>
    name === '$exists' ? true : takesList(name) ? [operand].flat() : ([operand].flat()[0] ?? '')
  const control = {
    'aria-label': `Value of rule ${number}`,
    value: operand,
    onChange: (next: unknown) => onChange({ ...rule, operand: next ?? '' }),
  }
  const isText = useContext(EditorContext).texts.includes(variable.toLowerCase()) && !/^\$[gl]t/.test(operator)
  const asText = { parse: (text: string) => text || undefined, show: cellText }
  const parseItem = isText ? asText.parse : parseLoosely
  const asList = {
    parse: (text: string) => text.split(',').flatMap((item) => parseItem(item.trim()) ?? []),
    show: (list: unknown) => listAt(list).map(cellText).join(', '),
    placeholder: 'one, another',
  }
  return (
    <div className="rule">
      <input
        aria-label={`Variable of rule ${number}`}
        list={place ? undefined : VARIABLE_NAMES}
        placeholder={place ? 'Column' : 'Variable'}
        value={variable}
        onChange={({ target }) => onChange({ ...rule, variable: target.value })}
      />
      <select
        aria-label={`Test of rule ${number}`}
        value={operator}
        onChange={({ target }) => onChange({ variable, operator: target.value, operand: operandFor(target.value) })}
      >
        {Object.entries(OPERATORS).map(([name, words]) => (
          <option key={name} value={name}>
            {words}
          </option>
        ))}
      </select>
      <IconButton icon={X} label={`Remove rule ${number}`} onClick={() => onChange(undefined)} />
      {operator === '$exists' ? (
        <Choice {...control} options={[true, false]} />
      ) : (
        <ParsedInput {...control} {...(Array.isArray(operand) ? asList : isText && asText)} />
      )}
      {place && operator !== '$exists' && (
        <VariablePicker
          label={`Use a variable in rule ${number}`}
          place={place}
          wanted={takesList(operator) ? 'list' : 'value'}
          onPick={control.onChange}
        />
      )}
    </div>
  )
}
