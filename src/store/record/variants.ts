import { fingerprint } from '../../core/text/fingerprint.ts'
import { isRecord } from '../../core/values/values.ts'
import { parseBinding } from '../../data/query/binding.ts'
import { boundValue } from '../../data/query/bound-value.ts'
import { viewOf } from '../../data/query/dataset-view.ts'
import { Part } from '../../data/query/part.ts'
import type { DeclaredExperiment, Variant } from '../../experiments/model/definition.ts'
import { rowId, variantName } from '../../experiments/model/row-variants.ts'
import type { VariantRows } from './approvals.ts'

const MOST_VARIANTS = 50

/**
 * The variants of an experiment, in their order.
 * @param all Each document's declaration of it, the deciding one first. A variant's content is that in all of them.
 * @param digestOf That of a partial, with the partials in it.
 */
export function variantsOf(
  all: [DeclaredExperiment, ...DeclaredExperiment[]],
  dataset: VariantRows | undefined,
  digestOf: (partial: string) => string,
): { variants: Variant[]; warnings: string[] } {
  const [{ goal = '', variants: written, rows }] = all
  const idOf = (name: string, ...more: string[]): string => {
    const same = all.flatMap(({ variants }) => variants.filter((variant) => variant.name === name))
    const contents = same.map(({ content, partials }) => [content, ...partials.map(digestOf)].join())
    return fingerprint([goal, name, ...more, ...[...new Set(contents)].sort()])
  }
  if (!rows)
    return {
      variants: written.map(({ name, weight }) => ({ name, weight, id: idOf(name), isWaiting: false })),
      warnings: [],
    }

  const template = written[0]?.name ?? ''
  const variants: Variant[] = []
  const warnings = dataset?.isCut
    ? [`Only the first ${dataset.rows.length} rows of "${dataset.name}" can be variants`]
    : []
  const items = 'written' in rows ? rows.written : boundRows(rows.binding, dataset)
  for (const [index, cells] of items.entries()) {
    const name = variantName(template, rows.as, cells)
    if (variants.length === MOST_VARIANTS)
      return { variants, warnings: [...warnings, `Only the first ${MOST_VARIANTS} rows are variants`] }
    if (!isRecord(cells) || !name || variants.some((other) => other.name === name)) {
      warnings.push(
        `Row ${index + 1} is no variant, because ${name ? `another is named "${name}"` : `${template} gives it no name`}`,
      )
      continue
    }
    const row = rowId(cells)
    const isWaiting = dataset !== undefined && !rows.autoApprove && !dataset.approved.has(row)
    variants.push({ name, weight: 1, id: idOf(template, row), row, cells, isWaiting })
  }
  const isEmpty = variants.every(({ isWaiting }) => isWaiting)
  return { variants, warnings: isEmpty ? [...warnings, 'It has no approved row, so it shows nothing'] : warnings }
}

/** The rows in the binding's order. If it reads variables, any row may be some visitor's. */
function boundRows(written: unknown, dataset: VariantRows | undefined): unknown[] {
  if (!dataset) return []
  const binding = parseBinding(written, [], [])
  const view = viewOf(dataset.columns, new Part(dataset.rows))
  const bound =
    binding.vars.size === 0 && !binding.search && boundValue(binding, view, { get: () => undefined }, 'en', true)
  return Array.isArray(bound) ? bound : dataset.rows
}
