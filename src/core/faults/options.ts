import { isRecord, type Properties } from '../values/values.ts'
import { ValidationError } from './errors.ts'
import { unknownName } from './suggest.ts'

/**
 * The options of a public function, which plain JavaScript can get wrong. A name may also be in snake_case, as in Python.
 * @param known The names, with spaces between them.
 * @throws ValidationError for any other name.
 */
export function readOptions<T extends object>(given: T, known: string, owner: string): T {
  if (given !== null && (!isRecord(given) || given instanceof Map))
    throw new ValidationError(`The options of ${owner} must be an object`)
  const names = known.split(/\s+/)
  const renamed: Properties = {}
  for (const [key, value] of Object.entries(given ?? {})) {
    if (value === undefined || names.includes(key)) continue
    const name = camelCase(key)
    if (!names.includes(name)) throw new ValidationError(unknownName('option', key, names), owner)
    if (Reflect.get(given, name) !== undefined)
      throw new ValidationError(`"${key}" and "${name}" are both given`, owner)
    renamed[name] = value
  }
  return { ...given, ...renamed }
}

/** A message for each key of a definition that nothing reads. Its author may have a use for it, so it is no error. */
export function unreadKeys(definition: object, known: string, owner: string): string[] {
  const names = known.split(/\s+/)
  return Object.keys(definition)
    .filter((key) => !names.includes(key))
    .map((key) => `${owner}: ${unknownName('key', key, names)}`)
}

function camelCase(name: string): string {
  return name.replace(/_([a-z])/g, (_match, letter: string) => letter.toUpperCase())
}
