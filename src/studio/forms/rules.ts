import { isRecord, listAt, type Properties } from '../../core/values/values.ts'

/** One comparison of a condition. */
export interface Rule {
  variable: string
  operator: string
  operand: unknown
}

export interface Rules {
  any: boolean
  rules: Rule[]
}

/** The variable of a rule about audiences. Its operator is `$in` or `$nin`, and its operand a list of their names. */
export const AUDIENCE_RULE = '$audience'

/** A new rule starts as one that makes sense. */
export const FIRST_RULE: Rule = { variable: 'device', operator: '$eq', operand: 'mobile' }

export const OPERATORS: Record<string, string> = {
  $eq: 'is',
  $ne: 'is not',
  $in: 'is one of',
  $nin: 'is none of',
  $gt: 'is above or after',
  $gte: 'is at least',
  $lt: 'is below or before',
  $lte: 'is at most',
  $exists: 'is set',
  $regex: 'matches',
}

/** A condition as a flat list of rules; `undefined` if it is more than that. */
export function toRules(condition: unknown = {}): Rules | undefined {
  if (!isRecord(condition)) return undefined
  const [key, second] = Object.keys(condition)
  const isList = (key === '$or' || key === '$and') && second === undefined
  const groups = (isList ? listAt(condition, key) : [condition]).map(comparisons)
  const rules = groups.flat()
  const isFlat = rules.every(
    ({ variable, operator, operand }) =>
      variable === AUDIENCE_RULE || (!variable.startsWith('$') && operator in OPERATORS && !isRecord(operand)),
  )
  return isFlat && (key !== '$or' || groups.every(({ length }) => length === 1))
    ? { any: key === '$or', rules }
    : undefined
}

export function toCondition({ any, rules }: Rules): Properties | undefined {
  const each = rules.map(toComparison)
  if (each.length === 0) return undefined
  if (any) return { $or: each }
  return new Set(each.flatMap(Object.keys)).size === each.length ? Object.assign({}, ...each) : { $and: each }
}

function toComparison({ variable, operator, operand }: Rule): Properties {
  if (variable !== AUDIENCE_RULE) return { [variable]: operator === '$eq' ? operand : { [operator]: operand } }
  const names = [operand].flat()
  const member = { $audience: names.length === 1 ? names[0] : names }
  return operator === '$nin' ? { $not: member } : member
}

function comparisons(condition: unknown): Rule[] {
  return Object.entries(isRecord(condition) ? condition : { $: null }).flatMap(([variable, test]) => {
    const isNegated = variable === '$not' && isRecord(test) && Object.keys(test).join() === AUDIENCE_RULE
    if (variable === AUDIENCE_RULE || isNegated) {
      const names = [isNegated ? test.$audience : test].flat()
      const isReadable = names.every((name) => typeof name === 'string')
      return { variable: isReadable ? AUDIENCE_RULE : '$', operator: isNegated ? '$nin' : '$in', operand: names }
    }
    return Object.entries(isRecord(test) ? test : { $eq: test }).map(([operator, operand]) => ({
      variable,
      operator,
      operand,
    }))
  })
}
