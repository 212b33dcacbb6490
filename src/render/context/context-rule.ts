import * as v from 'valibot'
import { DAY, SECOND } from '../../core/async/time.ts'
import { field } from '../../core/blocks/field.ts'
import type { Fault, Path } from '../../core/faults/errors.ts'
import { toFaults } from '../../core/faults/validate.ts'
import { fingerprint } from '../../core/text/fingerprint.ts'
import { spelledNumber } from '../../core/text/spelling.ts'
import { isRecord } from '../../core/values/values.ts'
import { memorySource, parseSource, type Source } from './sources.ts'

const BOOLEANS = new Map<string, boolean>([
  ...['true', '1', 'yes', 'on'].map((word): [string, boolean] => [word, true]),
  ...['false', '0', 'no', 'off'].map((word): [string, boolean] => [word, false]),
])

export const LONGEST_MEMORY = (400 * DAY) / SECOND

export const ContextRuleSchema = v.strictObject({
  from: field.titled(
    'Comes from',
    v.union(
      [v.string(), v.pipe(v.array(field.titled('Source', v.string())), v.nonEmpty())],
      'Expected a source or a list of sources',
    ),
    { control: 'source' },
  ),
  type: field.titled('Kind of value', v.optional(v.picklist(['string', 'number', 'boolean', 'list'])), {
    choices: { string: 'Text', number: 'A number', boolean: 'Yes or no', list: 'A list' },
    more: true,
  }),
  oneOf: field.titled(
    'Allowed values',
    v.optional(v.pipe(v.array(field.titled('Value', v.union([v.string(), v.number(), v.boolean()]))), v.nonEmpty())),
    { help: 'Any other counts as missing.' },
  ),
  default: field.titled('If it is missing, use', v.optional(v.unknown())),
  required: field.titled('Refuse visits without it', v.optional(v.boolean()), {
    help: 'They get an error instead of the page.',
    more: true,
  }),
  remember: field.titled(
    'Remember for',
    v.optional(
      v.pipe(
        v.number('Expected a number of seconds'),
        v.safeInteger(),
        v.minValue(1),
        v.maxValue(LONGEST_MEMORY, `Browsers keep a cookie for 400 days at most, which is ${LONGEST_MEMORY} seconds`),
      ),
    ),
    { help: 'How long the visitor’s browser keeps the last value.', control: 'duration' },
  ),
})

/** An entry of a page's `context`: where a variable comes from, and what it may be. */
export type ContextRule = Omit<v.InferOutput<typeof ContextRuleSchema>, 'from'> & {
  sources: Source[]
  /** With `remember`: its key in the visitor's memory, and the source that reads it there. */
  memory?: { key: string; source: Source }
}

export function parseContextRule(
  source: unknown,
  params: string[] | undefined,
  path: Path,
  faults: Fault[],
): ContextRule {
  const parsed = v.safeParse(ContextRuleSchema, source)
  if (!parsed.success) {
    faults.push(...toFaults(parsed.issues, path))
    return { sources: [] }
  }
  const { from, ...rule } = parsed.output
  const refuse = (key: string, message: string): number => faults.push({ path: [...path, key], message })
  const sources = [from].flat().flatMap((text) => {
    const found = parseSource(text, params)
    if (typeof found === 'string') refuse('from', found)
    return typeof found === 'string' ? [] : [found]
  })
  const type = rule.type ?? 'string'
  if (type !== 'list' && rule.oneOf?.some((option) => typeof option !== type)) {
    refuse('oneOf', `Every option must be a ${type}, or "type" must say otherwise`)
  }
  const fallback = rule.default ?? undefined
  if (rule.type && fallback !== undefined && (Array.isArray(fallback) ? 'list' : typeof fallback) !== type) {
    refuse('default', `The default must be a ${type}`)
  }
  if (!rule.remember) return { ...rule, sources }
  if (sources.some(({ claims }) => claims)) {
    refuse('remember', 'A "jwt:" claim cannot be remembered, since the visitor could then forge it')
    return { ...rule, sources }
  }
  // With the sources in the key, an entry of another page cannot fill this one by sharing its name.
  const key = `${String(path.at(-1)).toLowerCase()}.${fingerprint(sources.map(({ label }) => label)).slice(0, 4)}`
  return { ...rule, sources, memory: { key, source: memorySource(key) } }
}

/** A request's value as the rule's type; `undefined` if it is not of that type, or not among the options. */
export function applyRule({ type, oneOf }: ContextRule, raw: unknown): unknown {
  if (raw === undefined) return undefined
  if (type === 'list') {
    const items = [raw].flat().flatMap((item) => (typeof item === 'string' ? item.split(',') : [item]))
    const list = items.map((item) => (typeof item === 'string' ? item.trim() : item)).filter((item) => item !== '')
    return oneOf && !list.every((item) => oneOf.some((option) => option === item)) ? undefined : list
  }
  // With no type stated, a token's claim keeps its own.
  const value = type === undefined && !oneOf ? raw : convert(type ?? 'string', raw)
  return oneOf && !oneOf.some((option) => option === value) ? undefined : value
}

function convert(type: 'string' | 'number' | 'boolean', raw: unknown): unknown {
  if (typeof raw === type) return raw
  if (Array.isArray(raw) || isRecord(raw)) return undefined
  const text = String(raw).trim()
  if (type === 'boolean') return BOOLEANS.get(text.toLowerCase())
  if (type === 'string') return text
  return spelledNumber(text)
}
