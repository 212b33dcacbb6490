import { dig, isRecord, listAt, own, type Properties, textAt } from '../../core/values/values.ts'
import type { EditableType, Schema } from '../api/json-schema.ts'
import { blockTitle, holdsBlocks, narrow } from '../forms/schema.ts'
import { inWords } from '../forms/variables.ts'
import { toWords } from '../ui/format.ts'

export type Catalogue = ReadonlyMap<string, EditableType>

/** A list of blocks inside a block. Paths are dotted, as in the API's issues. */
export interface Slot {
  path: string
  label: string
  /** Whether it is the block's own `children`. */
  isMain: boolean
}

/** One block of a page, in the order of the tree. */
export interface TreeRow {
  path: string
  type: string
  /** What the studio calls its type. */
  title: string
  summary: string
  depth: number
  /** The slot's label, on the first block of a slot that needs a heading in the tree. */
  opens: string | undefined
  isConditional: boolean
  hasChildren: boolean
  slots: Slot[]
}

export function valueAt(document: unknown, path: string): unknown {
  return dig(document, path.split('.'))
}

/** The list that a block is in, and its place there. */
export function splitPlace(path: string): [list: string, index: number] {
  const dot = path.lastIndexOf('.')
  return [path.slice(0, dot), Number(path.slice(dot + 1))]
}

export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`)
}

/** A bare block or list is a page too; the editor always works on the full form. */
export function withBlocks(document: unknown): Properties {
  if (isRecord(document) && !('type' in document)) return { ...document, blocks: [document.blocks ?? []].flat() }
  return { blocks: [document ?? []].flat() }
}

export function flatten(document: Properties, catalogue: Catalogue): TreeRow[] {
  const visit = (slot: Slot, depth: number, isNamed: boolean): TreeRow[] =>
    listAt(valueAt(document, slot.path)).flatMap((block, index) => {
      const path = `${slot.path}.${index}`
      const type = textAt(block, 'type') ?? 'not a block'
      const properties = own(block, 'properties')
      const slots = slotsIn(catalogue.get(type)?.schema ?? {}, properties, `${path}.properties`, '')
      const filled = slots.filter((inner) => listAt(valueAt(document, inner.path)).length > 0)
      const row = {
        path,
        type,
        title: blockTitle(type, catalogue.get(type)?.schema),
        depth,
        slots,
        summary: summarise(properties),
        hasChildren: filled.length > 0,
        isConditional: Boolean(own(block, 'when')),
        opens: isNamed && index === 0 ? slot.label : undefined,
      }
      return [row, ...filled.flatMap((inner) => visit(inner, depth + 1, filled.length > 1 || !inner.isMain))]
    })
  return visit({ path: 'blocks', label: '', isMain: true }, 0, false)
}

/** The default position for a block that is put inside another. */
export function mainSlot(row: TreeRow | undefined): Slot | undefined {
  return row?.slots.find(({ isMain }) => isMain) ?? row?.slots[0]
}

function slotsIn(given: Schema, value: unknown, path: string, label: string): Slot[] {
  const schema = narrow(given, value)
  const { items, properties = {} } = schema
  if (holdsBlocks(schema)) return [{ path, label, isMain: path.endsWith('.properties.children') }]
  if (items)
    return listAt(value).flatMap((item, index) =>
      slotsIn(items, item, `${path}.${index}`, textAt(item, 'name') || `${items.title ?? label} ${index + 1}`),
    )
  return Object.entries(properties).flatMap(([key, inner]) =>
    slotsIn(inner, own(value, key), `${path}.${key}`, label || (inner.title ?? toWords(key))),
  )
}

function summarise(properties: unknown): string {
  const named = ['select', 'items', 'title', 'summary', 'content', 'label', 'alt', 'name', 'key', 'prompt'].map((key) =>
    textAt(properties, key),
  )
  const others = Object.values(isRecord(properties) ? properties : {}).filter((value) => typeof value === 'string')
  return inWords(([...named, ...others].find(Boolean) ?? '').slice(0, 300), '[', ']').slice(0, 80)
}

/** The innermost block that a path leads into. */
export function blockAround(path: string, rows: TreeRow[]): string | undefined {
  return rows.findLast((row) => isWithin(path, row.path))?.path
}
