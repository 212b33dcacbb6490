import * as v from 'valibot'
import { isRecord } from '../rows.ts'

/** A mapping from each of some columns to a new name. */
export const ColumnMapping = v.pipe(
  v.custom<Record<string, string>>(
    (spec) =>
      isRecord(spec) && Object.keys(spec).length > 0 && Object.values(spec).every((name) => typeof name === 'string'),
    'Expected a mapping from columns to new names',
  ),
  v.check(
    (mapping) => new Set(Object.values(mapping)).size === Object.keys(mapping).length,
    'Two columns are given the same name',
  ),
)
