import * as v from 'valibot'
import { spelledBoolean, spelledNumber } from '../text/spelling.ts'
import { deepCopy, dig } from '../values/values.ts'
import { pathOf } from './validate.ts'

/**
 * `safeParse`, where a number may also be given as text such as "95".
 * @param booleans The same for "true" and "false". Not in pages, whose analysis reads a block's flags as they are written.
 */
export function parseConverting<TSchema extends v.GenericSchema>(
  schema: TSchema,
  input: unknown,
  booleans = false,
): v.SafeParseResult<TSchema> {
  const parsed = v.safeParse(schema, input)
  if (parsed.success) return parsed
  const convertible = parsed.issues.filter((issue) =>
    booleans ? wantedValue(issue) !== undefined : typeof wantedValue(issue) === 'number',
  )
  if (convertible.length === 0) return parsed
  const copy = deepCopy(input)
  for (const issue of convertible) {
    const path = pathOf(issue)
    const holder = dig(copy, path.slice(0, -1))
    if (typeof holder === 'object' && holder !== null) Reflect.set(holder, path.at(-1) ?? '', wantedValue(issue))
  }
  return v.safeParse(schema, copy)
}

function wantedValue({ kind, input, expected }: v.BaseIssue<unknown>): number | boolean | undefined {
  if (kind !== 'schema' || typeof input !== 'string') return undefined
  // A union lists what it takes, as in (number | "auto").
  const types = (expected ?? '').split(/[()| ]+/)
  const wantsNumber = types.some((type) => type === 'number' || spelledNumber(type) !== undefined)
  return (
    (wantsNumber ? spelledNumber(input.trim()) : undefined) ??
    (types.includes('boolean') ? spelledBoolean(input) : undefined)
  )
}
