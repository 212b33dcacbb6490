import { dig, listAt, own, type Properties, textAt } from '../../core/values/values.ts'
import { isWithin } from '../editor/tree.ts'

/** An `experiment` block, and where a document has it. */
export interface Placed {
  path: string
  key: string
  block: unknown
}

/** The experiments of a document, each before those inside it. */
export function experimentsIn(document: Properties): Placed[] {
  const visit = (value: unknown, path: string): Placed[] => {
    if (typeof value !== 'object' || value === null) return []
    const inner = Object.entries(value).flatMap(([name, item]) => visit(item, `${path}.${name}`))
    const key = own(value, 'type') === 'experiment' ? textAt(value, 'properties', 'key') : undefined
    return key === undefined ? inner : [{ path, key, block: value }, ...inner]
  }
  return visit(document.blocks, 'blocks')
}

/** The experiments that a block lies inside, from the outermost. `variant` is absent if the variants are rows. */
export function experimentsAround(document: Properties, path: string): (Placed & { variant?: string })[] {
  return experimentsIn(document)
    .filter((placed) => path !== placed.path && isWithin(path, placed.path))
    .map((placed) => {
      const variants = listAt(dig(placed.block, ['properties', 'variants']))
      const holder = variants.find((_, index) => isWithin(path, `${placed.path}.properties.variants.${index}`))
      return { ...placed, variant: textAt(holder, 'name') }
    })
}

/** The path of a variant's list of blocks; `undefined` if the experiment has no such variant. Rows share one list. */
export function blocksOfVariant({ path, block }: Placed, name: string): string | undefined {
  const variants = dig(block, ['properties', 'variants'])
  if (!Array.isArray(variants)) return `${path}.properties.variants.children`
  const index = variants.findIndex((variant) => own(variant, 'name') === name)
  return index < 0 ? undefined : `${path}.properties.variants.${index}.children`
}
