import { parseTemplate, type Template, templateVars } from '../../core/placeholders/parse.ts'
import { referenceValue } from '../../core/placeholders/reference.ts'
import { toText } from '../../core/values/to-text.ts'
import { dig, isRecord, listAt, mapDeep, own, type Properties, textAt } from '../../core/values/values.ts'
import { setAt } from '../editor/edits.ts'
import { type Catalogue, flatten, splitPlace, valueAt } from '../editor/tree.ts'
import { blocksOfVariant, experimentsIn, type Placed } from './find-experiments.ts'

/** A variant, with its row if it is one. */
export interface Kept {
  name: string
  row?: Properties
}

/**
 * Puts a variant's blocks in the place of each experiment with this key.
 * @throws Error if one of them has no such variant.
 */
export function keepVariant(document: Properties, key: string, kept: Kept, catalogue: Catalogue): Properties {
  // From the last, so that no replacement moves an experiment that is still to come.
  return experimentsIn(document)
    .filter((placed) => placed.key === key)
    .reduceRight((edited, { path }) => {
      const block = valueAt(edited, path)
      const blocks = inheritFrom(block, blocksOf({ path, key, block }, edited, kept, catalogue))
      const [list, index] = splitPlace(path)
      const siblings = valueAt(edited, list)
      return Array.isArray(siblings)
        ? setAt(edited, list, siblings.toSpliced(index, 1, ...blocks))
        : setAt(edited, path, blocks)
    }, document)
}

function blocksOf(placed: Placed, document: Properties, { name, row }: Kept, catalogue: Catalogue): Properties[] {
  const variants = dig(placed.block, ['properties', 'variants'])
  const path = blocksOfVariant(placed, name)
  if (!path || (isRecord(variants) && !row)) throw new Error(`It has no variant named "${name}"`)
  const children = [valueAt(document, path)].flat().filter(isRecord)
  if (!isRecord(variants) || !row) return children
  const as = textAt(variants, 'as') ?? 'item'
  const items = [mapDeep(row, (cell) => (typeof cell === 'string' ? escapeBraces(cell) : undefined))]
  return writeOut(children, as, row, catalogue) ?? [{ type: 'each', properties: { items, as, children } }]
}

/** The blocks stay under the experiment's condition, and the first takes its id. */
function inheritFrom(experiment: unknown, blocks: Properties[]): Properties[] {
  const [when, id] = [own(experiment, 'when'), own(experiment, 'id')]
  return blocks.map((block, index) => ({
    ...(index === 0 && id !== undefined && { id }),
    ...block,
    ...(when !== undefined && { when: block.when ? { $and: [when, block.when] } : when }),
  }))
}

/**
 * The blocks with the row's cells written into their plain texts, where an editor can change them. `undefined` if
 * anything else may read the row, such as Markdown, an address, a filter or a partial, which treat a value in their own way.
 */
function writeOut(blocks: Properties[], as: string, row: Properties, catalogue: Catalogue): Properties[] | undefined {
  const variable = as.toUpperCase()
  let written: Properties = { blocks }
  let rest = written
  for (const { path, type } of flatten({ blocks }, catalogue)) {
    const { category, schema } = catalogue.get(type) ?? {}
    if (category !== 'content') return undefined
    for (const [property, field] of Object.entries(schema?.properties ?? {})) {
      const at = `${path}.properties.${property}`
      const text = valueAt(written, at)
      if (field['x-field'] !== 'text' || typeof text !== 'string') continue
      const template = parseTemplate(text)
      if (templateVars(template).includes(variable)) {
        const filled = fillFromRow(template, variable, row)
        if (filled === undefined) return undefined
        written = setAt(written, at, filled)
      }
      rest = setAt(rest, at, undefined)
    }
  }
  return JSON.stringify(rest).toUpperCase().includes(variable) ? undefined : listAt(written.blocks).filter(isRecord)
}

/** `undefined` if the text reads both the row and something else, or the row through a filter. */
function fillFromRow(template: Template, variable: string, row: Properties): string | undefined {
  const isPlain = template.every(
    (part) => typeof part === 'string' || (part.root === variable && part.filters.length === 0),
  )
  if (!isPlain) return undefined
  const parts = template.map((part) =>
    typeof part === 'string' ? part : toText(referenceValue(part, { get: () => row })),
  )
  return escapeBraces(parts.join(''))
}

/** A cell is text, and must not become a placeholder. */
function escapeBraces(text: string): string {
  return text.replaceAll('{{', '\\{{')
}
