import { type Fault, messageOf, type Path } from '../faults/errors.ts'
import { unknownName } from '../faults/suggest.ts'
import { fillTemplate, placeholderValue } from '../placeholders/fill.ts'
import { lonePlaceholder, parseTemplate, type Template, templateVars } from '../placeholders/parse.ts'
import { toInstant } from '../text/instant.ts'
import { composed, percentDecoded, readablePath, spelledBoolean } from '../text/spelling.ts'
import { dig, isRecord, mapValues, type Properties } from '../values/values.ts'
import type { Variables } from '../variables/variables.ts'
import { type Equality, isIndexable, order, same, sameContent, samePath, sameRoute } from './compare.ts'
import { compilePattern } from './pattern.ts'

/** A MongoDB-style condition, compiled to closures. */
export interface Condition {
  source: unknown
  /** The upper-case variables that it reads. */
  vars: Set<string>
  /** The instants that it compares `now` with; `'always'` if it uses the clock in any other way. */
  clock: number[] | 'always'
  /**
   * For a condition on rows: the columns that must equal one value, by which rows can be looked up.
   * A value that no index can find comes in a list, which has no lookup key.
   */
  equalities: { column: string; value(variables: Variables): unknown }[]
  /** `row` is only for a condition on rows, whose keys are columns instead of variables. */
  test(variables: Variables, row?: unknown): boolean
}

type Test = (actual: unknown, variables: Variables) => boolean
type Operand = (variables: Variables) => unknown

/** Before an audience's name, makes the variable that says whether the visitor is in it. No placeholder can spell it. */
export const AUDIENCE = 'AUDIENCE:'

const PATH_PLACEHOLDER = /\{\{\s*path\s*\}\}/i
const LOGIC = ['$and', '$or', '$nor', '$not']
const COMPARISONS = new Map<string, (actual: unknown, expected: unknown, equal: Equality) => boolean>([
  ['$eq', (actual, expected, equal) => equal(actual, expected)],
  ['$ne', (actual, expected, equal) => !equal(actual, expected)],
  ['$gt', (actual, expected) => order(actual, expected) > 0],
  ['$gte', (actual, expected) => order(actual, expected) >= 0],
  ['$lt', (actual, expected) => order(actual, expected) < 0],
  ['$lte', (actual, expected) => order(actual, expected) <= 0],
])
const OPERATORS = [...COMPARISONS.keys(), '$in', '$nin', '$exists', '$regex', '$all', '$size', '$elemMatch', '$not']

/** Compiles a condition on variables, or on rows. What is wrong with it is added to `faults`. */
export function compileCondition(source: unknown, path: Path, faults: Fault[], onRows = false): Condition {
  const compiler = new Compiler(faults)
  const test = compiler.condition(source, path, onRows)
  const equalities = onRows ? compiler.equalities(source) : []
  return {
    source,
    vars: compiler.vars,
    clock: compiler.clock,
    equalities,
    test: (variables, row) => test(row, variables),
  }
}

class Compiler {
  readonly vars = new Set<string>()
  clock: Condition['clock'] = []
  readonly #faults: Fault[]
  /** Whether the key being compiled is the variable `path`. */
  #onPath = false

  constructor(faults: Fault[]) {
    this.#faults = faults
  }

  condition(source: unknown, path: Path, onFields: boolean): Test {
    if (!isRecord(source)) return this.#refuse(path, 'Expected a condition, such as { "plan": "pro" }')
    return every(
      Object.entries(source).map(([key, value]) =>
        key.startsWith('$')
          ? this.#logic(key, value, [...path, key], onFields)
          : this.#field(key, value, [...path, key], onFields),
      ),
    )
  }

  equalities(source: unknown): Condition['equalities'] {
    return Object.entries(isRecord(source) ? source : {}).flatMap(([column, test]) => {
      const expected = isRecord(test) ? test.$eq : test
      if (column.startsWith('$') || expected === undefined || typeof expected === 'object') return []
      // Its faults were reported when the condition was compiled.
      const operand = new Compiler([]).#operand(expected, [])
      const isPath = this.#equality(expected) === samePath
      const value: Operand = (variables) => {
        const found = operand(variables)
        const hasOneKey = isIndexable(found) && !(isPath && /[^ -~]/.test(String(found)))
        return hasOneKey ? found : [found]
      }
      return [{ column, value }]
    })
  }

  #logic(operator: string, source: unknown, path: Path, onFields: boolean): Test {
    if (operator === '$audience' && !onFields) return this.#audience(source, path)
    if (!LOGIC.includes(operator))
      return this.#refuse(path, unknownName('operator', operator, onFields ? LOGIC : [...LOGIC, '$audience']))
    if (operator === '$not') return not(this.condition(source, path, onFields))
    if (!Array.isArray(source)) return this.#refuse(path, 'Expected a list of conditions')
    const tests = source.map((item, index) => this.condition(item, [...path, index], onFields))
    if (operator === '$and') return every(tests)
    // As in GrowthBook, an empty $or holds.
    const some: Test = (actual, variables) => tests.length === 0 || tests.some((test) => test(actual, variables))
    return operator === '$or' ? some : not(some)
  }

  #audience(source: unknown, path: Path): Test {
    const written = [source].flat()
    if (written.length === 0 || !written.every((name) => typeof name === 'string' && !name.includes('{{')))
      return this.#refuse(path, 'Expected the name of an audience, or a list of names, written out')
    const names = written.map((name) => AUDIENCE + String(name).toUpperCase())
    for (const name of names) this.vars.add(name)
    return (_subject, variables) => names.some((name) => variables.get(name) === true)
  }

  #field(key: string, source: unknown, path: Path, onFields: boolean): Test {
    this.#onPath = !onFields && key.toUpperCase() === 'PATH'
    const test = this.#value(source, path)
    const keys = key.split('.')
    if (onFields) return (subject, variables) => test(dig(subject, keys) ?? null, variables)
    const root = (keys.shift() ?? '').toUpperCase()
    this.vars.add(root)
    if (root === 'NOW') this.#noteInstants(source, path)
    return (_subject, variables) => test(dig(variables.get(root), keys) ?? null, variables)
  }

  #value(source: unknown, path: Path): Test {
    if (isRecord(source) && Object.keys(source).every((key) => key.startsWith('$'))) {
      return every(Object.entries(source).map(([key, value]) => this.#operator(key, value, [...path, key])))
    }
    if (isRecord(source) && Object.keys(source).some((key) => key.startsWith('$'))) {
      return this.#refuse(path, 'Operators cannot stand beside plain keys')
    }
    const expected = this.#operand(source, path)
    const equal = this.#equality(source)
    return (actual, variables) => sameContent(actual, expected(variables), equal)
  }

  #operator(operator: string, source: unknown, path: Path): Test {
    const compare = COMPARISONS.get(operator)
    if (compare) {
      const expected = this.#operand(source, path)
      const equal = this.#equality(source)
      return (actual, variables) => compare(actual, expected(variables), equal)
    }
    switch (operator) {
      case '$in':
        return this.#member(source, path)
      case '$nin':
        return not(this.#member(source, path))
      case '$not':
        return not(this.#value(source, path))
      case '$exists': {
        const operand = this.#operand(source, path)
        return (actual, variables) => {
          const wanted = operand(variables)
          return (actual !== null && actual !== undefined) === (spelledBoolean(wanted) ?? Boolean(wanted))
        }
      }
      case '$regex':
        return this.#pattern(source, path)
      case '$size': {
        const test = this.#value(source, path)
        return (actual, variables) => Array.isArray(actual) && test(actual.length, variables)
      }
      case '$all': {
        if (!Array.isArray(source)) return this.#refuse(path, 'Expected a list')
        const all = every(source.map((item, index) => someItem(this.#value(item, [...path, index]))))
        return (actual, variables) => Array.isArray(actual) && all(actual, variables)
      }
      case '$elemMatch': {
        if (!isRecord(source)) return this.#refuse(path, 'Expected a condition')
        const test = testsItself(source) ? this.#value(source, path) : this.condition(source, path, true)
        return someItem((item, variables) => item !== null && item !== undefined && test(item, variables))
      }
      default:
        return this.#refuse(path, unknownName('operator', operator, OPERATORS))
    }
  }

  #member(source: unknown, path: Path): Test {
    const isList = Array.isArray(source) || (typeof source === 'string' && source.includes('{{'))
    if (!isList) return this.#refuse(path, 'Expected a list')
    const operand = this.#operand(source, path)
    const equal = this.#equality(source)
    const isListed: Test = (actual, variables) => {
      const list = operand(variables)
      return Array.isArray(list) ? list.some((item) => equal(actual, item)) : equal(actual, list)
    }
    const isAnyListed = someItem(isListed)
    return (actual, variables) => (Array.isArray(actual) ? isAnyListed : isListed)(actual, variables)
  }

  #pattern(source: unknown, path: Path): Test {
    if (typeof source !== 'string') return this.#refuse(path, 'Expected a pattern, as text')
    try {
      const written = this.#onPath ? composed(source) : source
      const template = this.#template(written)
      // Without a placeholder, the backslash of \{{ belongs to the pattern.
      const matches = compilePattern(templateVars(template).length > 0 ? template : [written])
      if (!this.#onPath) return (actual, variables) => typeof actual === 'string' && matches(actual, variables)
      return (actual, variables) =>
        typeof actual === 'string' && pathSpellings(actual).some((spelling) => matches(spelling, variables))
    } catch (error) {
      return this.#refuse(path, messageOf(error))
    }
  }

  /** A placeholder only ever supplies a value: the shape of the condition is fixed by now. */
  #operand(source: unknown, path: Path): Operand {
    if (!JSON.stringify(source)?.includes('{{')) return () => source
    if (Array.isArray(source)) {
      const items = source.map((item, index) => this.#operand(item, [...path, index]))
      return (variables) => items.map((item) => item(variables))
    }
    if (isRecord(source)) {
      const fields = mapValues(source, (item, key) => this.#operand(item, [...path, key]))
      return (variables) => mapValues(fields, (field) => field(variables))
    }
    try {
      const template = this.#template(String(source))
      const lone = lonePlaceholder(template)
      return (variables) => (lone ? placeholderValue(lone, variables) : fillTemplate(template, variables))
    } catch (error) {
      this.#refuse(path, messageOf(error))
      return () => undefined
    }
  }

  /** Parses an operand, and notes what it reads. */
  #template(source: string): Template {
    const template = parseTemplate(source)
    for (const name of templateVars(template)) this.vars.add(name)
    if (templateVars(template).includes('NOW')) this.clock = 'always'
    return template
  }

  #equality(operand: unknown): Equality {
    if (this.#onPath) return sameRoute
    return [operand].flat().some((item) => typeof item === 'string' && PATH_PLACEHOLDER.test(item)) ? samePath : same
  }

  #noteInstants(source: unknown, path: Path): void {
    const comparesOnly = isRecord(source) && Object.keys(source).every((key) => COMPARISONS.has(key))
    for (const operand of comparesOnly ? Object.values(source) : [source]) {
      const instant = toInstant(operand)
      if (instant === undefined && typeof operand !== 'object' && !String(operand).includes('{{')) {
        this.#refuse(path, `${JSON.stringify(operand)} is not an ISO 8601 time, such as "2026-12-24T18:00:00+01:00"`)
      }
      if (instant === undefined) this.clock = 'always'
      else if (this.clock !== 'always') this.clock.push(instant)
    }
  }

  #refuse(path: Path, message: string): Test {
    this.#faults.push({ path, message })
    return () => false
  }
}

/** Whether an `$elemMatch` holds operators for the item itself, or a condition on its fields. */
function testsItself(source: Properties): boolean {
  return Object.keys(source).every((key) => key.startsWith('$') && (key === '$not' || !LOGIC.includes(key)))
}

/** A path as it is, decoded and encoded: a pattern may be written for any of them. */
function pathSpellings(path: string): string[] {
  if (!/%|[^ -~]/.test(path)) return [path]
  return [
    path,
    percentDecoded(path),
    readablePath(path)
      .toWellFormed()
      .replace(/[^ -~]+/g, encodeURIComponent),
  ]
}

function every(tests: Test[]): Test {
  const [only] = tests
  if (only && tests.length === 1) return only
  return (actual, variables) => tests.every((test) => test(actual, variables))
}

function not(test: Test): Test {
  return (actual, variables) => !test(actual, variables)
}

function someItem(test: Test): Test {
  return (actual, variables) => Array.isArray(actual) && actual.some((item) => test(item, variables))
}
