import { LIMITS, overLimit } from '../../core/limits.ts'
import { createLogger } from '../../core/log.ts'
import { after, type MaybePromise } from '../../core/maybe-async.ts'
import { compareAny } from '../../core/python/compare.ts'
import type { Variables } from '../../core/scope.ts'
import { dig, type Properties } from '../../core/values.ts'
import type { Binding } from './binding.ts'
import { lookupKey, type Part } from './part.ts'

/** One revision of a dataset, read part by part. */
export interface DatasetView {
  columns: readonly string[]
  /** How well a column tells rows apart; higher is better. */
  selectivity(column: string): number
  /** The numbers of the parts that may hold a key in a column, in order; of all parts, with no lookup. */
  partsFor(lookup: Lookup | undefined): MaybePromise<number[]>
  /** The most parts to ask for in one `read`. */
  partsAtOnce: number
  read(parts: number[]): MaybePromise<Part[]>
}

export interface Lookup {
  column: string
  key: string
}

/** Gives the rows of a page's bindings. A dataset that does not exist has none. */
export type DataSource = (binding: Binding, variables: Variables) => MaybePromise<Properties[]>

/** The equality in a binding that narrows the search most, if it has any. */
export function chooseLookup({ where }: Binding, dataset: DatasetView, variables: Variables): Lookup | undefined {
  let best: Lookup | undefined
  for (const { column, value } of where.equalities) {
    const key = dataset.columns.includes(column) ? lookupKey(value(variables)) : undefined
    if (key !== undefined && (!best || dataset.selectivity(column) > dataset.selectivity(best.column)))
      best = { column, key }
  }
  return best
}

/** The rows that a binding asks for. It holds no more than those and a few parts, and stops as soon as it can. */
export function query(
  binding: Binding,
  dataset: DatasetView,
  variables: Variables,
  lookup = chooseLookup(binding, dataset, variables),
): MaybePromise<Properties[]> {
  const { where, sort, limit = LIMITS.boundRows.max + 1 } = binding
  const inOrder = (a: Properties, b: Properties): number => {
    for (const { column, sign } of sort) {
      const [left, right] = [a, b].map((row) => dig(row, column.split('.')) ?? null)
      // Empty cells come last either way.
      const order = compareAny(left, right) * (left === null || right === null ? 1 : sign)
      if (order !== 0) return order
    }
    return 0
  }
  const gather = (parts: number[], found: Properties[], size: number): MaybePromise<Properties[]> => {
    if (parts.length === 0 || (sort.length === 0 && found.length >= limit)) return capped(found, binding)
    return after(dataset.read(parts.slice(0, size)), (read) => {
      for (const part of read) {
        for (const row of lookup ? part.find(lookup.column, lookup.key) : part.rows)
          if (where.test(variables, row)) found.push(row)
      }
      const best = (sort.length > 0 ? found.sort(inOrder) : found).slice(0, limit)
      return gather(parts.slice(size), best, Math.min(size * 8, dataset.partsAtOnce))
    })
  }
  return after(dataset.partsFor(lookup), (parts) => gather(parts, [], sort.length > 0 ? dataset.partsAtOnce : 1))
}

/** A dataset that is all in memory. */
export function viewOf(columns: readonly string[], part: Part): DatasetView {
  return { columns, selectivity: () => 0, partsFor: () => [0], partsAtOnce: 1, read: () => [part] }
}

function capped(rows: Properties[], { dataset }: Binding): Properties[] {
  if (rows.length <= LIMITS.boundRows.max) return rows
  createLogger('data').warn(`${overLimit('boundRows')}, so the rest are left out`, { dataset })
  return rows.slice(0, LIMITS.boundRows.max)
}
