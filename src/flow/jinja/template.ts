import { own } from '../../core/values/values.ts'
import { spent, withBudget } from './budget.ts'
import { lookUp } from './builtin.ts'
import { GLOBALS } from './globals.ts'
import { Names } from './names.ts'
import { parseTemplate } from './parse-template.ts'
import { Scope } from './scope.ts'
import { compileBody } from './statements.ts'
import { fromCell } from './values.ts'

export interface JinjaTemplate {
  /** The variables that it reads without setting them first, in any branch. */
  free: Set<string>
  render(variables: Map<string, unknown>): string
}

/**
 * Compiles a Jinja2 template to closures that print, compare and fail as Python does, since prompts were tuned
 * against that.
 * @throws SyntaxError for a template that cannot work, whatever its variables.
 */
export function compileJinja(source: string): JinjaTemplate {
  return withBudget(() => {
    const names = new Names()
    const body = compileBody(parseTemplate(source), names)
    const free = new Set<string>()
    const called = new Map<string, unknown>()
    for (const { name, isCalled, line } of names.unresolved()) {
      spent.line = line
      // A cell cannot be called, so such a name has to be a global.
      if (isCalled) called.set(name, lookUp(GLOBALS, name, 'function'))
      else free.add(name)
    }
    // As in Jinja2, a variable hides a global of its name.
    for (const name of free) called.delete(name)
    return { free, render: (variables) => withBudget(() => body(new Scope(outermost(variables, called)))) }
  })
}

/** Copies a cell when it is first read. */
function outermost(variables: Map<string, unknown>, globals: Map<string, unknown>): Pick<Scope, 'get'> {
  const known = new Map(globals)
  return {
    get(name) {
      if (!known.has(name)) known.set(name, variables.has(name) ? fromCell(variables.get(name)) : own(GLOBALS, name))
      return known.get(name)
    },
  }
}
