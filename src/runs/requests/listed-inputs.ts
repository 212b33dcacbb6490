import { SITE_TEXTS } from '../../core/text/built-in-names.ts'
import { RESULT_COLUMNS } from '../../experiments/model/row-variants.ts'
import type { SiteView } from '../../site/definition.ts'

/** A run's input that is no dataset: its name is `<prefix>:<key>`, and its rows are listed when the run begins. */
export interface ListedInput {
  /** How its names are written, for messages. */
  spelling: string
  takes(key: string): boolean
  columns: string[]
  /** Set if its rows have more columns, which only the live site knows. */
  hasMoreColumns?: boolean
  /** The `max_failure_rate` of a run that sets none. */
  maxFailureRate: number
  /** Why a schedule with this input and output would not do what its author expects. */
  warnings(output: string, site: SiteView): string[]
}

/** The Worker (`listers.ts`) and the command line each have a table that lists the rows for every prefix here. */
const LISTED_INPUTS = {
  site: {
    spelling: SITE_TEXTS,
    takes: (key) => key === 'texts',
    columns: ['text', 'language'],
    // A text that fails is tried again by a later run, and must not hold up the others.
    maxFailureRate: 1,
    warnings: (output, { settings: { translations } }) =>
      translations === output ? [] : [`No page shows "${output}" until the settings have "translations: ${output}"`],
  },
  experiment: {
    spelling: 'experiment:<key>',
    takes: (key) => key !== '',
    columns: RESULT_COLUMNS,
    hasMoreColumns: true,
    // A row that was set aside would be a variant lost.
    maxFailureRate: 0,
    warnings: () => [],
  },
} satisfies Record<string, ListedInput>

export type InputPrefix = keyof typeof LISTED_INPUTS

export const INPUT_SPELLINGS = Object.values(LISTED_INPUTS).map(({ spelling }) => spelling)

/** `undefined` for any other name, such as a dataset's. */
export function listedInput(name: string): (ListedInput & { prefix: InputPrefix; key: string }) | undefined {
  const [, prefix = '', key = ''] = /^(\w+):(.*)$/s.exec(name) ?? []
  return isPrefix(prefix) && LISTED_INPUTS[prefix].takes(key) ? { ...LISTED_INPUTS[prefix], prefix, key } : undefined
}

/** The shape to check a flow against before the rows are listed, if it is known. */
export function listedShape(name: string): { columns: string[]; rows: number } | undefined {
  const listed = listedInput(name)
  return listed && !listed.hasMoreColumns ? { columns: listed.columns, rows: 1 } : undefined
}

function isPrefix(prefix: string): prefix is InputPrefix {
  return Object.hasOwn(LISTED_INPUTS, prefix)
}
