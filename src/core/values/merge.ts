import { type Clash, type Decide, isSameJson, type Side, type ValuePath } from './clash.ts'
import { followMoves } from './follow-moves.ts'
import { commonSubsequence, type Origins, pairItems } from './pair-items.ts'
import { isRecord, own, type Properties } from './values.ts'

export interface Merged {
  document: Properties
  /** Those that have been decided too. */
  clashes: Clash[]
}

/** One side's version of a list. */
interface Changed {
  items: unknown[]
  origins: Origins
  /** The indexes in the base of the items that it did not move. */
  unmoved: Set<number>
}

/** An item of the merged list: one of the base by its index, or a new one. */
type Entry = number | { added: unknown }

/**
 * Merges two edits of one JSON document: objects by key, and lists by item, with inserts, deletes and moves.
 * @param choices The winner of each clash, by its id. Without one, mine stands.
 */
export function merge(
  base: Properties,
  mine: Properties,
  theirs: Properties,
  choices: Record<string, Side> = {},
): Merged {
  if (isSameJson(base, theirs) || isSameJson(mine, theirs)) return { document: mine, clashes: [] }
  const clashes = new Map<string, Clash>()
  const decide: Decide = (clash) => {
    const id = JSON.stringify([clash.over, ...clash.path])
    if (!clashes.has(id)) clashes.set(id, { id, ...clash })
    return choices[id] ?? 'mine'
  }
  const moved = followMoves(followMoves({ base, mine, theirs }, 'mine', decide), 'theirs', decide)
  const document = mergeRecords(moved.base, moved.mine, moved.theirs, [], decide)
  return { document, clashes: [...clashes.values()] }
}

/** `undefined` stands for a value that is not there. */
function mergeValues(base: unknown, mine: unknown, theirs: unknown, path: ValuePath, decide: Decide): unknown {
  if (isSameJson(base, theirs) || isSameJson(mine, theirs)) return mine
  if (isSameJson(base, mine)) return theirs
  if (isRecord(mine) && isRecord(theirs) && (base === undefined || isRecord(base)))
    return mergeRecords(base, mine, theirs, path, decide)
  if (Array.isArray(mine) && Array.isArray(theirs) && (base === undefined || Array.isArray(base)))
    return mergeLists(base ?? [], mine, theirs, path, decide)
  return decide({ over: 'value', path, mine, theirs }) === 'mine' ? mine : theirs
}

function mergeRecords(base: unknown, mine: unknown, theirs: unknown, path: ValuePath, decide: Decide): Properties {
  const keys = new Set([mine, theirs].flatMap((side) => Object.keys(side ?? {})))
  return Object.fromEntries(
    [...keys]
      .map((key) => [key, mergeValues(own(base, key), own(mine, key), own(theirs, key), [...path, key], decide)])
      .filter(([, value]) => value !== undefined),
  )
}

function mergeLists(base: unknown[], mine: unknown[], theirs: unknown[], path: ValuePath, decide: Decide): unknown[] {
  const sides = { mine: changesIn(base, mine), theirs: changesIn(base, theirs) }
  let entries = arrange(base.length, sides, ['theirs', 'mine'])
  if (!keepsMoves(entries, sides.mine) || !keepsMoves(entries, sides.theirs))
    entries = arrange(base.length, sides, [decide({ over: 'order', path, mine, theirs })])
  const versionIn = ({ items, origins }: Changed, index: number): unknown => items[origins.indexOf(index)]
  return entries
    .map((entry) =>
      typeof entry === 'number'
        ? mergeValues(
            base[entry],
            versionIn(sides.mine, entry),
            versionIn(sides.theirs, entry),
            [...path, entry],
            decide,
          )
        : entry.added,
    )
    .filter((item) => item !== undefined)
}

function changesIn(base: unknown[], items: unknown[]): Changed {
  const origins = pairItems(base, items)
  return { items, origins, unmoved: new Set(commonSubsequence([...base.keys()], origins).values()) }
}

/**
 * Puts each new or moved item after the place in the base of the last unmoved item before it. Deleted items are still there.
 * @param movers The sides whose moves count.
 */
function arrange(length: number, sides: Record<Side, Changed>, movers: Side[]): Entry[] {
  const placed = new Map<number, Entry[]>()
  const moved = new Set<number>()
  for (const side of ['theirs', 'mine'] as const) {
    const { items, origins, unmoved } = sides[side]
    let after = -1
    let fromOtherSide = placed.get(after) ?? []
    for (const [index, origin] of origins.entries()) {
      const put = (entry: Entry): unknown => placed.set(after, [...(placed.get(after) ?? []), entry])
      if (origin === undefined) {
        // What both added at one place is added once.
        const twin = fromOtherSide.find((entry) => typeof entry !== 'number' && isSameJson(entry.added, items[index]))
        if (twin) fromOtherSide = fromOtherSide.filter((entry) => entry !== twin)
        else put({ added: items[index] })
      } else if (unmoved.has(origin)) {
        after = origin
        fromOtherSide = placed.get(after) ?? []
      } else if (movers.includes(side) && !moved.has(origin)) {
        moved.add(origin)
        put(origin)
      }
    }
  }
  const rest = Array.from({ length }, (_item, index) => [
    ...(moved.has(index) ? [] : [index]),
    ...(placed.get(index) ?? []),
  ])
  return [...(placed.get(-1) ?? []), ...rest.flat()]
}

/** Whether every two items that a side put the other way round are that way round. */
function keepsMoves(entries: Entry[], { origins }: Changed): boolean {
  const order = origins.filter((origin) => origin !== undefined)
  const positions = new Map(entries.map((entry, position) => [entry, position]))
  const at = (origin: number): number => positions.get(origin) ?? 0
  return order.every((first, index) =>
    order.slice(index + 1).every((second) => first < second || at(first) < at(second)),
  )
}
