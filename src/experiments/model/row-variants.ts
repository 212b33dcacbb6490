import { fillTemplate } from '../../core/placeholders/fill.ts'
import { parseTemplate } from '../../core/placeholders/parse.ts'
import { fingerprint } from '../../core/text/fingerprint.ts'
import { toText } from '../../core/values/to-text.ts'
import type { Experiment } from './definition.ts'

/** What `experiment:<key>` adds to each row. A column of the dataset's own keeps its value. */
export const RESULT_COLUMNS = [
  'variant',
  'standing',
  'visitors',
  'conversions',
  'rate',
  'lift',
  'chance_to_win',
  'traffic',
]

const ids = new WeakMap<object, string>()

/** A hash of a row's content, whatever the order of its columns, and whatever empty ones it has. */
export function rowId(row: object): string {
  let id = ids.get(row)
  if (id === undefined) {
    const cells = Object.entries(row).map(([column, cell]): [string, string] => [column, toText(cell)])
    id = fingerprint(
      cells
        .filter(([, text]) => text !== '')
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .flat(),
    )
    ids.set(row, id)
  }
  return id
}

/** The name of a row's variant. Its template sees only the row. */
export function variantName(template: string, as: string, row: unknown): string {
  return fillTemplate(parseTemplate(template), { get: (name) => (name === as.toUpperCase() ? row : undefined) })
}

/** The columns of `experiment:<key>`. */
export function inputColumns(experiment: Pick<Experiment, 'dataset'> | undefined): string[] {
  return [...new Set([...(experiment?.dataset?.columns ?? []), ...RESULT_COLUMNS])]
}
