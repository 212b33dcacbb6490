import { type ReactNode, useContext } from 'react'
import { Link } from 'wouter'
import { ConditionEditor } from './condition-editor.tsx'
import { type Editing, EditorContext, Labelled } from './inputs.tsx'
import { AUDIENCE_RULE, FIRST_RULE, type Rule, toCondition, toRules } from './rules.ts'

const BY_RULES = 'rules'

/** Who sees a block: everyone or one audience in a single step, and anything else by rules. */
export function AudienceChoice({ path, value, onChange }: Editing & { path: string }): ReactNode {
  const { audiences } = useContext(EditorContext)
  const rules = toRules(value)?.rules
  const ruleFor = (operator: string, name: string): Rule => ({ variable: AUDIENCE_RULE, operator, operand: [name] })
  const simple = new Map<string, { words: string; rules: readonly Rule[] }>([
    ['', { words: 'Everyone', rules: [] }],
    ...audiences.map(
      (name) => [`in:${name}`, { words: `The audience “${name}”`, rules: [ruleFor('$in', name)] }] as const,
    ),
    ...audiences.map(
      (name) => [`out:${name}`, { words: `Everyone but “${name}”`, rules: [ruleFor('$nin', name)] }] as const,
    ),
  ])
  const [chosen = BY_RULES] =
    [...simple].find(([, option]) => JSON.stringify(option.rules) === JSON.stringify(rules)) ?? []
  const choose = (key: string): void =>
    onChange(toCondition({ any: false, rules: [...(simple.get(key)?.rules ?? [...(rules ?? []), FIRST_RULE])] }))
  const hint = audiences.length === 0 && (
    <>
      To choose an audience here, make one in <Link href="/settings">the site’s settings</Link>.
    </>
  )
  return (
    <div className="audience-choice">
      <Labelled label="Show this block to" hint={hint}>
        {(control) => (
          <select {...control} value={chosen} onChange={({ target }) => choose(target.value)}>
            {[...simple].map(([key, { words }]) => (
              <option key={key} value={key}>
                {words}
              </option>
            ))}
            <option value={BY_RULES}>Visitors who fit some rules…</option>
          </select>
        )}
      </Labelled>
      <ConditionEditor label="Rules" path={path} value={value} onChange={onChange} />
    </div>
  )
}
