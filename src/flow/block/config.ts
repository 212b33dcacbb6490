import * as v from 'valibot'
import { ValidationError } from '../../core/faults/errors.ts'
import { parseConverting } from '../../core/faults/parse-converting.ts'
import { toFaults } from '../../core/faults/validate.ts'
import { redact } from '../../core/logging/redact.ts'
import { deepCopy, isRecord, type Properties } from '../../core/values/values.ts'
import { secretTexts } from '../secrets.ts'
import type { BaseConfig, RowDefinition } from './definition.ts'

const ColumnSpec = v.pipe(
  v.nullish(
    v.union(
      [v.string(), v.array(v.string()), v.custom<Properties>(isRecord)],
      'Expected a column name, a list of them, or a mapping',
    ),
    () => [],
  ),
  v.transform((spec) => (typeof spec === 'string' ? [spec] : spec)),
)
const Base = v.looseObject({
  block_name: v.pipe(v.string(), v.nonEmpty()),
  input_cols: ColumnSpec,
  output_cols: ColumnSpec,
})

/**
 * Validates a block's configuration, and keeps the keys that its schema does not know.
 * @throws ValidationError with every fault.
 */
export function parseConfig({ type, input }: RowDefinition, source: unknown): BaseConfig {
  const refuse = (issues: readonly v.BaseIssue<unknown>[]): never => {
    const secrets = secretTexts(source)
    throw new ValidationError(
      toFaults(issues).map((fault) => ({ ...fault, message: redact(fault.message, secrets) })),
      `Invalid ${type}`,
    )
  }
  const base = v.safeParse(Base, deepCopy(source))
  if (!base.success) return refuse(base.issues)
  if (!input) return base.output
  const own = parseConverting(input, base.output, true)
  return own.success ? { ...base.output, ...own.output } : refuse(own.issues)
}

/** Schemas for the parameters that many blocks share. */
export const parameter = {
  /** A list of between `least` and `most` columns. A mapping counts by its keys unless `listOnly` is set. */
  columns: (
    least: number,
    most = Number.POSITIVE_INFINITY,
    listOnly = false,
  ): v.GenericSchema<unknown, BaseConfig['input_cols']> =>
    v.pipe(
      v.custom<BaseConfig['input_cols']>(
        (spec) => Array.isArray(spec) || !listOnly,
        'Expected a list of columns, not a mapping',
      ),
      v.check(
        (spec) => Object.keys(spec).length >= least && Object.keys(spec).length <= most,
        `Expected ${least === most ? 'exactly' : 'at least'} ${least} column${least === 1 ? '' : 's'}`,
      ),
      v.metadata({ 'x-type': least === most ? `${least} column${least === 1 ? '' : 's'}` : 'columns' }),
    ),
  whole: (least: number): v.GenericSchema<number> => v.pipe(v.number(), v.integer(), v.minValue(least)),
  flag: (initial: boolean): v.GenericSchema<unknown, boolean> => v.nullish(v.boolean(), initial),
  seconds: (initial: number): v.GenericSchema<unknown, number> => v.nullish(v.pipe(v.number(), v.gtValue(0)), initial),
  /** A list of texts, where a lone text is a list of one. */
  texts: (): v.GenericSchema<unknown, string[]> =>
    v.pipe(
      v.union([v.string(), v.array(v.string())]),
      v.transform((texts) => [texts].flat()),
    ),
}
