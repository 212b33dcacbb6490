import type { Verdict } from '../../api/preview.ts'
import { isRecord, listAt, type Properties } from '../../core/values/values.ts'
import { cellText } from '../ui/format.ts'
import { AUDIENCE_RULE, OPERATORS, type Rule, toRules } from './rules.ts'
import { variableTitle } from './variables.ts'

const AUDIENCE = /^\$?audience:/i

/** A condition as a clause, such as "device is “mobile” and the visitor is in the audience “regulars”". */
export function describeCondition(condition: unknown): string {
  const flat = toRules(condition)
  if (flat) return flat.rules.map(describeRule).join(flat.any ? ' or ' : ' and ')
  return Object.entries(isRecord(condition) ? condition : {})
    .map(([key, inner]) => {
      if (key === '$not') return `it is not so that (${describeCondition(inner)})`
      if (key === '$or' || key === '$and')
        return `(${listAt(inner)
          .map(describeCondition)
          .join(` ${key.slice(1)} `)})`
      const rule = toRules({ [key]: inner })
      return rule ? describeCondition({ [key]: inner }) : `${subject(key)} passes the test ${cellText(inner)}`
    })
    .join(' and ')
}

/** Why a block is shown or hidden, in sentences. */
export function describeVerdict({ reached, failed, reason, when, values = {}, chosen = {} }: Verdict): string {
  if (failed) return reason
  if (!reached) return 'The block around it is hidden, or shows other blocks.'
  const clause = describeCondition(when)
  const facts = Object.entries(values).map(describeValue).join(', and ')
  const sentences = [clause && `It is shown only when ${clause}.`, facts && `Here, ${facts}.`, describeChoice(chosen)]
  return sentences.filter(Boolean).join(' ') || 'It has no rules.'
}

function describeRule({ variable, operator, operand }: Rule): string {
  const values = [operand].flat().map(quoted)
  if (variable === AUDIENCE_RULE)
    return `the visitor is ${operator === '$nin' ? 'not ' : ''}in the audience ${values.join(' or ')}`
  if (operator === '$exists') return `${subject(variable)} is ${operand ? 'set' : 'not set'}`
  return `${subject(variable)} ${OPERATORS[operator]} ${values.join(', ')}`
}

/** A variable's value as a clause, such as "the visitor is in “regulars”". */
export function describeValue([name, value]: [string, unknown]): string {
  if (AUDIENCE.test(name)) return `the visitor is ${value ? '' : 'not '}in ${quoted(name.replace(AUDIENCE, ''))}`
  return `${subject(name)} is ${isRecord(value) ? 'set' : value === null ? 'not set' : [value].flat().map(quoted).join(', ') || 'empty'}`
}

function describeChoice(chosen: Properties): string {
  if ('variant' in chosen) return `It shows the variant ${quoted(chosen.variant)}.`
  if ('case' in chosen) return typeof chosen.case === 'number' ? `Case ${chosen.case + 1} applies.` : 'No case applies.'
  const choices = Object.entries(chosen).map(describeValue).join(', ')
  return choices && `Its ${choices}.`
}

function subject(variable: string): string {
  return variableTitle(variable).toLowerCase()
}

function quoted(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no'
  return typeof value === 'string' ? `“${value}”` : cellText(value)
}
