import { DndContext, type DragEndEvent, type DragMoveEvent, DragOverlay, useSensor, useSensors } from '@dnd-kit/core'
import { useVirtualizer } from '@tanstack/react-virtual'
import { type KeyboardEvent, type ReactNode, useEffect, useMemo, useRef, useState } from 'react'
import { type Drag, dragOf, ImmediateSensor, rowUnderPointer } from './dragging.ts'
import { after, endOf, move } from './edits.ts'
import { isWithin, mainSlot, type TreeRow, valueAt } from './tree.ts'
import { itemId, ROW_HEIGHT, TreeItem } from './tree-item.tsx'
import type { Draft } from './use-draft.ts'

interface Props {
  draft: Draft
  rows: TreeRow[]
  hidden: ReadonlySet<string>
  faulty: ReadonlySet<string>
  /** Gets each key press before the tree does. Returns whether it handled the key. */
  onCommand(event: KeyboardEvent): boolean
}

const DRAG = { activationConstraint: { distance: 5 } }

/** The blocks of a page. Only the rows in view are drawn, so its size does not matter. */
export function BlockTree({ draft, rows, hidden, faulty, onCommand }: Props): ReactNode {
  const { document, selected, select } = draft
  const [collapsed, setCollapsed] = useState<string[]>([])
  const [drag, setDrag] = useState<Drag>()
  const scroller = useRef<HTMLDivElement>(null)
  const sensors = useSensors(useSensor(ImmediateSensor, DRAG))
  const closed = useMemo(
    () => collapsed.filter((path) => path === selected || !isWithin(selected ?? '', path)),
    [collapsed, selected],
  )
  const visible = useMemo(
    () => rows.filter(({ path }) => !closed.some((outer) => path !== outer && isWithin(path, outer))),
    [rows, closed],
  )
  const list = useVirtualizer({
    count: visible.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 12,
  })
  const at = visible.findIndex(({ path }) => path === selected)
  const toggle = (path: string): void =>
    setCollapsed(closed.includes(path) ? closed.filter((other) => other !== path) : [...closed, path])

  useEffect(() => {
    if (at >= 0) list.scrollToIndex(at)
  }, [at, list])

  function onKeyDown(event: KeyboardEvent): void {
    if (onCommand(event)) {
      event.preventDefault()
      return
    }
    const row = visible[at]
    const isOpen = Boolean(row?.hasChildren) && !closed.includes(row?.path ?? '')
    const parent = visible.findLastIndex(({ depth }, index) => index < at && depth < (row?.depth ?? 0))
    const targets: Record<string, number> = {
      ArrowDown: at + 1,
      ArrowUp: at - 1,
      Home: 0,
      End: visible.length - 1,
      ArrowLeft: parent,
      ArrowRight: isOpen ? at + 1 : at,
    }
    if (!(event.key in targets)) return
    event.preventDefault()
    if (row?.hasChildren && event.key === (isOpen ? 'ArrowLeft' : 'ArrowRight')) toggle(row.path)
    else select(visible[targets[event.key] ?? at]?.path ?? selected)
  }

  const onDragMove = (event: DragMoveEvent): void => setDrag(dragOf(event, visible))

  function onDragEnd(event: DragEndEvent): void {
    setDrag(undefined)
    const { from, over, landing } = dragOf(event, visible)
    if (!over) return
    const slot = landing === 'inside' && mainSlot(over)
    draft.edit(move(document, from, slot ? endOf(document, slot.path) : after(over.path, landing === 'before' ? 0 : 1)))
  }

  const items = list.getVirtualItems()
  return (
    <DndContext
      sensors={sensors}
      collisionDetection={rowUnderPointer}
      onDragMove={onDragMove}
      onDragOver={onDragMove}
      onDragEnd={onDragEnd}
      onDragCancel={() => setDrag(undefined)}
    >
      <div
        ref={scroller}
        className="tree"
        role="tree"
        aria-label="Blocks"
        tabIndex={0}
        aria-activedescendant={selected && items.some(({ index }) => index === at) ? itemId(selected) : undefined}
        onKeyDown={onKeyDown}
        onFocus={({ currentTarget }) => currentTarget.focus({ preventScroll: true })}
      >
        <div style={{ height: list.getTotalSize() }}>
          {items.map(({ index, start }) => {
            const row = visible[index]
            if (!row) return null
            const { path } = row
            const marks = {
              isSelected: path === selected,
              isCollapsed: closed.includes(path),
              isHidden: hidden.has(path),
              isFaulty: faulty.has(path),
            }
            return (
              <TreeItem
                key={path}
                row={row}
                when={valueAt(document, `${path}.when`)}
                top={start}
                {...marks}
                landing={drag?.over === row ? drag.landing : undefined}
                onSelect={() => select(path)}
                onToggle={() => toggle(path)}
              />
            )
          })}
        </div>
      </div>
      <DragOverlay dropAnimation={null}>
        {drag && <span className="badge running">{rows.find(({ path }) => path === drag.from)?.title}</span>}
      </DragOverlay>
    </DndContext>
  )
}
