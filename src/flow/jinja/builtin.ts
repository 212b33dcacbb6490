import { unknownName } from '../../core/faults/suggest.ts'
import { handleText, reserve } from './budget.ts'
import { type Keywords, plain, print } from './values.ts'

/** A filter, a test or a method. */
export type Builtin<Subject = unknown> =
  | { parameters: string; apply: (subject: Subject, ...values: unknown[]) => unknown }
  | { parameters?: undefined; apply: (subject: Subject, values: unknown[], keywords: Keywords) => unknown }

export type Builtins<Subject = unknown> = Record<string, Builtin<Subject>>

/** `parameters` names what follows the subject, with "?" after each optional one: "old new count?". */
export function takes<Subject>(
  parameters: string,
  apply: (subject: Subject, ...values: unknown[]) => unknown,
): Builtin<Subject> {
  return { parameters, apply }
}

export function takesAny<Subject>(
  apply: (subject: Subject, values: unknown[], keywords: Keywords) => unknown,
): Builtin<Subject> {
  return { apply }
}

/** Puts the arguments in the order of the parameters. */
export function arrange(name: string, parameters: string, values: unknown[], keywords: Keywords): unknown[] {
  const declared = parameters.split(' ').filter(Boolean)
  const names = declared.map((parameter) => parameter.replace('?', ''))
  if (values.length > names.length)
    throw new SyntaxError(`"${name}" was given ${values.length} arguments, and takes ${names.length}`)
  const arranged = [...values]
  for (const [key, value] of keywords) {
    const at = names.indexOf(key)
    if (at < 0) throw new SyntaxError(unknownName(`argument of "${name}":`, key, names))
    if (at in arranged) throw new SyntaxError(`"${name}" was given "${key}" twice`)
    arranged[at] = value
  }
  const missing = declared.find((parameter, at) => !parameter.endsWith('?') && !(at in arranged))
  if (missing) throw new SyntaxError(`"${name}" needs the argument "${missing}"`)
  return arranged
}

export function invoke<Subject>(
  name: string,
  builtin: Builtin<Subject>,
  subject: Subject,
  values: unknown[],
  keywords: Keywords,
): unknown {
  const result =
    builtin.parameters === undefined
      ? builtin.apply(subject, values, keywords)
      : builtin.apply(subject, ...arrange(name, builtin.parameters, values, keywords))
  if (typeof plain(subject) === 'string') handleText(print(subject).length)
  if (typeof plain(result) === 'string' && result !== subject) {
    reserve(print(result).length)
    handleText(print(result).length)
  }
  return result
}

export function lookUp<T>(table: Record<string, T>, name: string, what: string): T {
  const found = Object.hasOwn(table, name) ? table[name] : undefined
  if (!found) throw new SyntaxError(unknownName(what, name, Object.keys(table)))
  return found
}
