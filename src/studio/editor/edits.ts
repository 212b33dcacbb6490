import { produce } from 'immer'
import { isRecord, listAt, own, type Properties } from '../../core/values/values.ts'
import { withNewTestKeys } from '../experiments/test-keys.ts'
import { isWithin, mainSlot, splitPlace, type TreeRow, valueAt } from './tree.ts'

/** A page after an edit, and the block to select. */
export interface Edited {
  document: Properties
  selected?: string
}

/** Sets the value at a path, making the objects on the way. `undefined` removes the key. */
export function setAt(document: Properties, path: string, value: unknown): Properties {
  return produce(document, (draft) => {
    const keys = path.split('.')
    const last = keys.pop() ?? ''
    const holder = keys.reduce<object>((outer, key) => {
      if (!isRecord(own(outer, key)) && !Array.isArray(own(outer, key))) Reflect.set(outer, key, {})
      return Reflect.get(outer, key)
    }, draft)
    if (value === undefined) Reflect.deleteProperty(holder, last)
    else Reflect.set(holder, last, value)
  })
}

/** Inserts a block so that it has this path. */
export function insert(document: Properties, path: string, block: unknown): Edited {
  const [list, index] = splitPlace(path)
  const siblings: unknown[] = [valueAt(document, list) ?? []].flat()
  return {
    document: setAt(document, list, siblings.toSpliced(index, 0, block)),
    selected: path,
  }
}

export function remove(document: Properties, path: string): Edited {
  const [list, index] = splitPlace(path)
  const rest = listAt(valueAt(document, list)).toSpliced(index, 1)
  const parent = list.includes('.properties') ? list.slice(0, list.lastIndexOf('.properties')) : undefined
  return {
    document: setAt(document, list, rest),
    selected: rest.length > 0 ? `${list}.${Math.min(index, rest.length - 1)}` : parent,
  }
}

export function duplicate(document: Properties, path: string): Edited {
  return insert(document, after(path), withNewTestKeys(valueAt(document, path)))
}

/** Moves a block. The target path refers to the page as it is before the move. */
export function move(document: Properties, from: string, to: string): Edited {
  if (isWithin(to, from)) return { document, selected: from }
  const [list, index] = splitPlace(from)
  const [step, ...rest] = isWithin(to, list) ? to.slice(list.length + 1).split('.') : []
  const target = Number(step) > index ? [list, Number(step) - 1, ...rest].join('.') : to
  return insert(remove(document, from).document, target, valueAt(document, from))
}

export function after(path: string, steps = 1): string {
  const [list, index] = splitPlace(path)
  return `${list}.${index + steps}`
}

export function endOf(document: Properties, list: string): string {
  return `${list}.${listAt(valueAt(document, list)).length}`
}

/**
 * Where a block of an earlier version of the page is now. The preview may be a few edits behind, so the block is looked
 * up by identity. One that was itself edited is taken to have stayed, if its type still stands at its path.
 */
export function currentPath(block: unknown, path: string, document: Properties, rows: TreeRow[]): string | undefined {
  if (block === undefined) return undefined
  const same = [path, ...rows.map((row) => row.path)].find((at) => valueAt(document, at) === block)
  return same ?? (own(valueAt(document, path), 'type') === own(block, 'type') ? path : undefined)
}

export type Direction = 'up' | 'down' | 'into' | 'out'

/** Where a key press moves a block; undefined if it cannot move in that direction. */
export function placeToward(
  direction: Direction,
  path: string,
  document: Properties,
  rows: TreeRow[],
): string | undefined {
  const [list, index] = splitPlace(path)
  const parent = rows.findLast((row) => row.path !== path && isWithin(path, row.path))
  // From the end of one slot, such as a variant, a block goes on to the next.
  const neighbour = (steps: number): string | undefined =>
    parent?.slots[parent.slots.findIndex((slot) => slot.path === list) + steps]?.path
  const [before, behind] = [neighbour(-1), neighbour(1)]
  if (direction === 'up') return index > 0 ? after(path, -1) : before && endOf(document, before)
  if (direction === 'down') return after(path) !== endOf(document, list) ? after(path, 2) : behind && `${behind}.0`
  if (direction === 'out') return parent && after(parent.path)
  const slot = mainSlot(rows.find((row) => row.path === after(path, -1)))
  return slot && endOf(document, slot.path)
}
