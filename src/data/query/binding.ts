import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import { type Condition, compileCondition } from '../../core/conditions/condition.ts'
import type { Fault, Path } from '../../core/faults/errors.ts'
import { toFaults, unknownKeys } from '../../core/faults/validate.ts'
import { LIMITS } from '../../core/limits/limits.ts'
import { type Template, templateVars } from '../../core/placeholders/parse.ts'
import { isRecord, omit, own } from '../../core/values/values.ts'
import type { DataSource, DataSourceDefinition } from '../sources/data-source.ts'
import { datasetSource } from '../sources/dataset-source.ts'
import { urlSource } from '../sources/url/url-source.ts'
import { type Amount, amountSchema, parseAmount, templateAt } from './amount.ts'

const Direction = field.titled('Order', v.picklist([1, -1, 'asc', 'desc']), {
  choices: { asc: 'Lowest first', desc: 'Highest first', 1: 'Lowest first (1)', '-1': 'Highest first (-1)' },
})

const SOURCES: DataSourceDefinition[] = [datasetSource, urlSource]

const QuerySchema = v.object({
  where: v.optional(v.unknown()),
  sort: field.titled(
    'Sort by',
    v.optional(
      v.union(
        [v.string(), v.array(field.titled('Column', v.string())), v.record(v.string(), Direction)],
        'Expected a column such as "-price", or a list of them',
      ),
    ),
    { help: 'A column. With a minus, as in -price, the highest comes first.' },
  ),
  search: field.titled(
    'Search',
    v.optional(
      v.strictObject({
        for: field.titled('Words to look for', v.string()),
        in: field.titled(
          'Look in',
          v.union(
            [
              v.string(),
              v.pipe(v.array(field.titled('Column', v.string())), v.nonEmpty('Expected at least one column')),
            ],
            'Expected a column, or a list of them',
          ),
          { help: 'One column, or several.' },
        ),
      }),
    ),
    { more: true },
  ),
  offset: field.titled('Rows to skip', v.optional(amountSchema(0)), { more: true }),
  limit: field.titled('Most rows to take', v.optional(amountSchema(1, LIMITS.boundRows.max))),
  page: field.titled('Page to show', v.optional(amountSchema(1)), {
    help: 'Splits the rows into pages. Usually a variable.',
    more: true,
  }),
  perPage: field.titled('Rows on a page', v.optional(amountSchema(1, LIMITS.boundRows.max)), { more: true }),
  one: field.titled('Take only one row', v.optional(v.boolean()), {
    help: 'If there is none, visitors get the 404 page.',
  }),
  optional: field.titled('Show the page even without that row', v.optional(v.boolean()), { more: true }),
})

/** The keys of a binding, whichever source it has. */
export const BindingSchema = v.strictObject({
  ...v.partial(v.object(Object.fromEntries(SOURCES.flatMap(({ entries }) => Object.entries(entries))))).entries,
  ...QuerySchema.entries,
})

/** An entry of a page's `data`. */
export interface Binding {
  source: DataSource
  /** The dataset that the source reads, if it reads one. */
  dataset: string | undefined
  /** The upper-case variables that the rows depend on. */
  vars: ReadonlySet<string>
  where: Condition
  sort: { column: string; sign: number }[]
  search: { text: Template; columns: string[] } | undefined
  offset: Amount | undefined
  /** The most rows to bind. With `page`, it is `perPage`. */
  limit: Amount | undefined
  /** Gives `{ rows, page, pages, total }` instead of a list. */
  page: Amount | undefined
  /** Gives the row instead of a list, and the 404 page if there is none. */
  one: boolean
  /** With `one`, no row is no value instead of the 404 page. */
  optional: boolean
  /** Equal for bindings that ask the same. */
  key: string
}

export function parseBinding(written: unknown, path: Path, faults: Fault[]): Binding {
  const definition = SOURCES.find(({ key }) => own(written, key) !== undefined) ?? datasetSource
  const entries = { ...definition.entries, ...QuerySchema.entries }
  const found = toFaults(v.safeParse(v.object(entries), written).issues ?? [], path)
  faults.push(...found, ...unknownKeys(written, Object.keys(entries), path))
  // Fields with a fault are left at their defaults, so that the rest can still be checked.
  const faulty = found.map((fault) => String(fault.path[path.length]))
  const sound = isRecord(written) ? omit(written, faulty) : {}
  const query = v.parse(QuerySchema, sound)
  const { where: condition = {}, sort = [], one = false, optional = false } = query
  faults.push(...combinationFaults(written, path))
  const amounts = (['offset', 'limit', 'page', 'perPage'] as const).map((key) =>
    parseAmount(query[key], [...path, key], faults),
  )
  const [offset, limit, page, perPage] = amounts
  const search = query.search && {
    text: templateAt(query.search.for, [...path, 'search', 'for'], faults) ?? [],
    columns: [query.search.in].flat(),
  }
  const placeholders = [...amounts.filter((amount) => typeof amount === 'object'), ...(search?.text ?? [])]
  const source = definition.create(sound, path, faults)
  const where = compileCondition(condition, [...path, 'where'], faults, true)
  const order =
    typeof sort === 'string' || Array.isArray(sort)
      ? [sort].flat().map((text) => ({ column: text.replace(/^-/, ''), sign: text.startsWith('-') ? -1 : 1 }))
      : Object.entries(sort).map(([column, direction]) => ({
          column,
          sign: direction === -1 || direction === 'desc' ? -1 : 1,
        }))
  return {
    source,
    dataset: source.dataset,
    vars: new Set([...source.vars, ...where.vars, ...templateVars(placeholders)]),
    where,
    sort: order,
    search,
    offset,
    limit: one ? 1 : (perPage ?? limit),
    page: one ? undefined : page,
    one,
    optional,
    key: JSON.stringify(written),
  }
}

function combinationFaults(written: unknown, path: Path): Fault[] {
  const has = (key: string): boolean => (own(written, key) ?? false) !== false
  const rules: [key: string, isWrong: boolean, message: string][] = [
    ['page', !has('perPage'), 'Needs "perPage" beside it'],
    ['perPage', !has('page'), 'Needs "page" beside it, such as "{{ page }}"'],
    ['limit', has('page'), 'With "page", the number of rows is "perPage"'],
    ['one', has('page'), 'A binding gives one row or a page of rows, not both'],
    ['optional', !has('one'), 'Applies only beside "one": a list may always be empty'],
  ]
  return rules.flatMap(([key, isWrong, message]) => (has(key) && isWrong ? [{ path: [...path, key], message }] : []))
}
