import { ArrowDown, ArrowUp, Copy, CornerLeftUp, Pencil, Plus, SquarePlus, Trash2 } from 'lucide-react'
import { type ReactNode, useEffect, useMemo } from 'react'
import { listAt } from '../../core/values/values.ts'
import { after, currentPath, duplicate, endOf, move, placeToward, remove } from '../editor/edits.ts'
import { isWithin, mainSlot, type TreeRow, valueAt } from '../editor/tree.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { blockPathOf, elementsOfBlock, textsOfBlock } from './block-elements.ts'
import { type Box, boxAround, useMeasured } from './boxes.ts'
import { boxesOf, findAll, makeRoom } from './frame-elements.ts'
import { KEEP_TO_ITSELF } from './pointer-layer.tsx'
import type { Editing } from './use-typing.ts'

interface Props extends Editing {
  frame: Document
  /** Another object each time that the frame has been drawn. */
  drawn: object
  hovered: Element | undefined
  /** The element that was last clicked, which tells which repetition of a block is meant. */
  clicked: Element | undefined
  onAdd(place: string): void
  onType(path: string): void
}

/** A block as it stands at one place of the page. */
interface Shown {
  row: TreeRow
  elements: Element[]
}

const EMPTY_HEIGHT = 64
const BAR_HEIGHT = 32
const PLUS_RADIUS = 11
const WIDEST_BAR = 340
// A narrower block has its toolbar on the left.
const WIDE = 480

/** What lies over the preview to change its blocks: the places to add one, and a toolbar on the selected one. */
export function BlockControls(props: Props): ReactNode {
  const { frame, drawn, hovered, clicked, draft, rows, preview, onAdd } = props
  const row = rows.find(({ path }) => path === draft.selected)
  const selected = useMemo(() => {
    const all = drawn && row ? elementsOfBlock(frame, row.path) : []
    const one = all.find((element) => element === clicked) ?? all[0]
    return row && one && { row, elements: blockPathOf(one) === row.path ? runAround(one) : all }
  }, [frame, drawn, row, clicked])
  const path = blockPathOf(hovered)
  const now = path && currentPath(valueAt(preview.rendered, path), path, draft.document, rows)
  const hoveredRow = rows.find((other) => other.path === now)
  // A finger does not hover.
  const near = hovered && hoveredRow ? { row: hoveredRow, elements: runAround(hovered) } : selected
  return (
    <div className="on-page" {...KEEP_TO_ITSELF}>
      <EmptyPlaces {...props} />
      {near && near.row.type !== 'region' && <PlacesBeside {...near} onAdd={onAdd} />}
      {selected && <BlockToolbar {...props} {...selected} />}
    </div>
  )
}

/** An element with its neighbours from the same block, as the paragraphs of Markdown are. */
function runAround(element: Element): Element[] {
  const run = [element]
  // Neighbours in a row are repetitions, such as the cards of a grid.
  if (standsInRow(element)) return run
  const isSame = (other: Element | null): other is Element => blockPathOf(other) === blockPathOf(element)
  for (let one = element.previousElementSibling; isSame(one); one = one.previousElementSibling) run.unshift(one)
  for (let one = element.nextElementSibling; isSame(one); one = one.nextElementSibling) run.push(one)
  return run
}

function PlacesBeside({ row, elements, onAdd }: Shown & Pick<Props, 'onAdd'>): ReactNode {
  const points = useMeasured(() => pointsBeside(elements))
  return points?.map((point, steps) => (
    <button
      key={steps ? 'after' : 'before'}
      type="button"
      className="plus"
      style={point}
      aria-label={`Add a block ${steps ? 'after' : 'before'} this one`}
      title="Add a block here"
      onClick={() => onAdd(after(row.path, steps))}
    >
      <Plus size={14} strokeWidth={3} aria-hidden />
    </button>
  ))
}

/** The points just before and just after a block, in the direction in which its neighbours follow. */
function pointsBeside(elements: Element[]): Pick<Box, 'left' | 'top'>[] {
  const box = boxAround(elements)
  const [first] = elements.flatMap(boxesOf)
  if (!box || !first) return []
  const { left, top, width, height } = box
  const { clientWidth } = first.ownerDocument.documentElement
  const inView = (x: number): number => Math.min(Math.max(x, PLUS_RADIUS), clientWidth - PLUS_RADIUS)
  if (standsInRow(first)) {
    const sides = [left - PLUS_RADIUS, left + width + PLUS_RADIUS].map((x) => ({
      left: inView(x),
      top: top + height / 2,
    }))
    return first.matches(':dir(rtl)') ? sides.reverse() : sides
  }
  const x = inView(left + (width < WIDE ? PLUS_RADIUS : Math.min(width / 2, width - WIDEST_BAR)))
  // The first block of a page may touch its top.
  const above = top >= 0 ? Math.max(top - PLUS_RADIUS, PLUS_RADIUS) : top - PLUS_RADIUS
  return [above, top + height + PLUS_RADIUS].map((y) => ({ left: x, top: y }))
}

function standsInRow(element: Element): boolean {
  if (!element.parentElement) return false
  const { display, flexDirection, gridTemplateColumns } = getComputedStyle(element.parentElement)
  if (display.includes('grid')) return gridTemplateColumns.includes(' ')
  if (display.includes('flex')) return flexDirection.startsWith('row')
  return getComputedStyle(element).display.startsWith('inline') && !element.matches('img')
}

/** A button in each block that is made to hold others and has none, and on an empty page. */
function EmptyPlaces({ frame, drawn, draft, rows, catalogue, preview, onAdd }: Props): ReactNode {
  const { document } = draft
  const { rendered } = preview
  const places = useMemo(() => {
    if (!drawn || !rendered) return []
    if (rows.length === 0 && !document.overlay && listAt(rendered.blocks).length === 0)
      return [{ list: 'blocks', label: 'Add the first block', element: frame.querySelector('main') ?? frame.body }]
    return rows.flatMap((row) => {
      const list = mainSlot(row)?.path
      const isRequired = catalogue
        .get(row.type)
        ?.schema.required?.some((key) => list === `${row.path}.properties.${key}`)
      const isEmpty = list && [document, rendered].every((page) => listAt(valueAt(page, list)).length === 0)
      const [element] = isRequired && isEmpty ? findAll(frame, `[data-block="${CSS.escape(row.path)}"]`) : []
      return list && element ? { list, label: `Add a block to “${row.title}”`, element } : []
    })
  }, [frame, drawn, document, rendered, rows, catalogue])
  return places.map(({ list, ...place }) => <EmptyPlace key={list} {...place} onClick={() => onAdd(`${list}.0`)} />)
}

function EmptyPlace({ element, label, onClick }: { element: Element; label: string; onClick(): void }): ReactNode {
  useEffect(() => makeRoom(element, EMPTY_HEIGHT), [element])
  const box = useMeasured(() => boxAround([element]))
  if (!box) return null
  const { left, top, width, height } = box
  const style = { left: left + 8, width: width - 16, top: top + height - EMPTY_HEIGHT + 6, height: EMPTY_HEIGHT - 12 }
  return (
    <button type="button" className="empty-place" style={style} onClick={onClick}>
      <Plus size={15} aria-hidden /> {label}
    </button>
  )
}

function BlockToolbar({ frame, row, elements, draft, rows, onAdd, onType }: Props & Shown): ReactNode {
  const { document, edit } = draft
  const { path } = row
  const style = useMeasured(() => {
    const box = boxAround(elements)
    const { clientWidth, clientHeight } = frame.documentElement
    if (!box || box.top > clientHeight || box.top + box.height < 0) return undefined
    const above = box.top - BAR_HEIGHT - 6
    // Without room above, it goes below a low block and inside a high one.
    const top = above >= 0 ? above : box.height < 3 * BAR_HEIGHT ? box.top + box.height + 6 : 4
    const isNarrow = box.width < WIDE
    const x = isNarrow ? box.left + 2 * PLUS_RADIUS + 4 : box.left + box.width + 4
    return isNarrow ? { top, left: `clamp(4px, ${x}px, 100% - 290px)` } : { top, right: Math.max(clientWidth - x, 4) }
  })
  const parent = rows.findLast((other) => other.path !== path && isWithin(path, other.path))
  const slot = mainSlot(row)
  const moving = (direction: 'up' | 'down'): (() => void) | undefined => {
    const place = placeToward(direction, path, document, rows)
    return place ? () => edit(move(document, path, place)) : undefined
  }
  return (
    <div className="on-page-bar" role="toolbar" aria-label="Selected block" style={style} hidden={!style}>
      <strong>{row.title}</strong>
      {parent && (
        <IconButton
          icon={CornerLeftUp}
          label="Select the block around this one"
          onClick={() => draft.select(parent.path)}
        />
      )}
      {textsOfBlock(frame, path).length > 0 && row.type !== 'partial' && (
        <IconButton
          icon={Pencil}
          label="Type on the page"
          keys="Enter, or a double click"
          onClick={() => onType(path)}
        />
      )}
      {slot && (
        <IconButton
          icon={SquarePlus}
          label="Add a block inside this one"
          onClick={() => onAdd(endOf(document, slot.path))}
        />
      )}
      <IconButton icon={ArrowUp} label="Move this block up" onClick={moving('up')} />
      <IconButton icon={ArrowDown} label="Move this block down" onClick={moving('down')} />
      <IconButton icon={Copy} label="Duplicate this block" onClick={() => edit(duplicate(document, path))} />
      <IconButton icon={Trash2} label="Delete this block" onClick={() => edit(remove(document, path))} />
    </div>
  )
}
