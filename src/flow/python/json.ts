import { isPlainObject } from '../../core/values/values.ts'

export interface DumpOptions {
  indent?: number
  /** With `indent`, keeps a list that holds no list or object on one line. */
  flatLists?: boolean

  /** Writes what JSON cannot hold as its string, instead of throwing. */
  stringify?: boolean
}

/** JSON with Python's spacing. A Map is written as an object, which keeps keys such as "2" in their place. */
export function dumpJson(value: unknown, options: DumpOptions = {}, depth = 0): string {
  const isList = Array.isArray(value)
  if (!isList && !isPlainObject(value) && !(value instanceof Map)) return dumpScalar(value, options)
  const entries = value instanceof Map ? [...value] : Object.entries(value)

  const members = entries.map(
    ([key, item]) => `${isList ? '' : `${JSON.stringify(key)}: `}${dumpJson(item, options, depth + 1)}`,
  )
  const [open, close] = isList ? '[]' : '{}'
  const isFlat = isList && options.flatLists && value.every((item) => typeof item !== 'object' || item === null)
  if (options.indent === undefined || members.length === 0 || isFlat) return `${open}${members.join(', ')}${close}`
  const line = (level: number): string => `\n${' '.repeat(level * (options.indent ?? 0))}`
  return `${open}${line(depth + 1)}${members.join(`,${line(depth + 1)}`)}${line(depth)}${close}`
}

function dumpScalar(value: unknown, { stringify }: DumpOptions): string {
  if (value === null || value === undefined) return 'null'
  if (['string', 'number', 'boolean'].includes(typeof value)) return JSON.stringify(value)
  if (!stringify) throw new TypeError('The value cannot be written as JSON')
  return JSON.stringify(value instanceof Date ? value : String(value))
}
