import { type Decide, isSameJson, type Side, type ValuePath } from './clash.ts'
import { pairItems } from './pair-items.ts'
import { dig, isRecord, mapValues, own } from './values.ts'

export type Versions = Record<'base' | Side, unknown>

interface Found {
  value: unknown
  path: ValuePath
}

/** A block that one side put somewhere. */
interface Placed extends Found {
  /** The path in the base of what it follows, or of the key that holds it. */
  after: ValuePath
  /** The same for two sides that put it at the same place. */
  spot: string
}

/** What one side did with the blocks of the base. The keys are their paths in the base, as JSON. */
interface Fates {
  /** Still in the same list, changed or not. */
  kept: Map<string, Found>
  /** Taken out of a list that is still there. */
  removed: Set<string>
  /** Unchanged in another list. */
  moved: Map<string, { from: Found; to: Placed }>
}

/**
 * Prepares a merge for the blocks that one side moved to another list, which it would take for deleted there and new here.
 * The other side's edit of such a block is made in all three versions, so that it goes along.
 */
export function followMoves(versions: Versions, mover: Side, decide: Decide): Versions {
  const other = mover === 'mine' ? 'theirs' : 'mine'
  const { moved } = fatesIn(versions.base, versions[mover])
  if (moved.size === 0) return versions
  const others = fatesIn(versions.base, versions[other])
  const edits: Record<keyof Versions, Found[]> = { base: [], mine: [], theirs: [] }
  for (const [key, { from, to }] of moved) {
    // An edit must not go along into a block that its author deleted, where it would be lost with that block.
    if (to.after.some((_key, length) => others.removed.has(JSON.stringify(to.after.slice(0, length))))) continue
    const kept = others.kept.get(key)
    const rival = others.moved.get(key)?.to
    if (kept && !isSameJson(kept.value, from.value)) {
      edits.base.push({ path: from.path, value: kept.value })
      edits[mover].push({ path: to.path, value: kept.value })
    } else if (rival ? rival.spot !== to.spot : others.removed.has(key)) {
      const places = mover === 'mine' ? { mine: to, theirs: rival } : { mine: rival, theirs: to }
      const container = (side: Side): unknown => places[side] && containerOf(versions[side], places[side].path)
      const winner = decide({ over: 'place', path: from.path, mine: container('mine'), theirs: container('theirs') })
      const loser = winner === 'mine' ? 'theirs' : 'mine'
      if (places[loser]) edits[loser].push({ path: places[loser].path, value: undefined })
    }
  }
  return {
    base: applyEdits(versions.base, edits.base),
    mine: applyEdits(versions.mine, edits.mine),
    theirs: applyEdits(versions.theirs, edits.theirs),
  }
}

function fatesIn(base: unknown, side: unknown): Fates {
  const fates: Fates = { kept: new Map(), removed: new Set(), moved: new Map() }
  const gone: Found[] = []
  const added: Placed[] = []

  function compare(old: unknown, now: unknown, from: ValuePath, to: ValuePath): void {
    if (isRecord(old) && isRecord(now)) {
      for (const key of new Set([...Object.keys(old), ...Object.keys(now)]))
        compare(own(old, key), own(now, key), [...from, key], [...to, key])
    } else if (Array.isArray(old) && Array.isArray(now)) {
      const origins = pairItems(old, now)
      let previous = -1
      for (const [index, origin] of origins.entries()) {
        const found = { value: now[index], path: [...to, index] }
        if (origin === undefined) add(found, [...from, previous])
        else {
          previous = origin
          fates.kept.set(JSON.stringify([...from, origin]), found)
          compare(old[origin], found.value, [...from, origin], found.path)
        }
      }
      for (const [index, value] of old.entries()) {
        if (origins.includes(index)) continue
        fates.removed.add(JSON.stringify([...from, index]))
        gone.push(...blocksIn({ value, path: [...from, index] }))
      }
    } else {
      gone.push(...blocksIn({ value: old, path: from }))
      add({ value: now, path: to }, from)
    }
  }
  function add(found: Found, after: ValuePath): void {
    for (const block of blocksIn(found)) added.push({ ...block, after, spot: JSON.stringify([after, found.value]) })
  }
  compare(base, side, [], [])

  // Outer blocks come first, and take their children along.
  for (const from of gone) {
    const moves = [...fates.moved.values()]
    if (moves.some((move) => startsWith(from.path, move.from.path))) continue
    const isFree = ({ path }: Found): boolean =>
      !moves.some(({ to }) => startsWith(path, to.path) || startsWith(to.path, path))
    const to = added.find((block) => isSameJson(block.value, from.value) && isFree(block))
    if (to) fates.moved.set(JSON.stringify(from.path), { from, to })
  }
  return fates
}

/** The items of lists that have a `type`, at any depth, each before those inside it. */
function blocksIn({ value, path }: Found): Found[] {
  const entries = Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : []
  const inner = entries.flatMap(([key, item]) => blocksIn({ value: item, path: [...path, key] }))
  return typeof path.at(-1) === 'number' && own(value, 'type') ? [{ value, path }, ...inner] : inner
}

/** The block around a path, or else the whole document. */
function containerOf(document: unknown, path: ValuePath): unknown {
  const around = path.map((_key, length) => dig(document, path.slice(0, length)))
  return around.findLast((value) => own(value, 'type')) ?? document
}

function startsWith(path: ValuePath, start: ValuePath): boolean {
  return start.every((key, index) => path[index] === key)
}

/** A copy with other values at some paths. `undefined` takes an item out of its list. */
function applyEdits(value: unknown, edits: Found[], depth = 0): unknown {
  if (edits.length === 0) return value
  const here = edits.find(({ path }) => path.length === depth)
  if (here) return here.value
  const edit = (item: unknown, key: string | number): unknown =>
    applyEdits(
      item,
      edits.filter(({ path }) => path[depth] === key),
      depth + 1,
    )
  if (Array.isArray(value)) return value.map(edit).filter((item) => item !== undefined)
  return isRecord(value) ? mapValues(value, edit) : value
}
