import { useDraggable, useDroppable } from '@dnd-kit/core'
import { ChevronDown, ChevronRight, CircleAlert, EyeOff, Funnel } from 'lucide-react'
import type { ReactNode } from 'react'
import { describeCondition } from '../forms/reasons.ts'
import type { Landing } from './dragging.ts'
import type { TreeRow } from './tree.ts'

export const ROW_HEIGHT = 32

interface Props {
  row: TreeRow
  when: unknown
  top: number
  isSelected: boolean
  isCollapsed: boolean
  isHidden: boolean
  isFaulty: boolean
  /** Where a block that is dragged over it would land. */
  landing: Landing | undefined
  onSelect(): void
  onToggle(): void
}

export function itemId(path: string): string {
  return `block-${path}`
}

export function TreeItem({
  row,
  when,
  top,
  isSelected,
  isCollapsed,
  isHidden,
  isFaulty,
  landing,
  onSelect,
  onToggle,
}: Props): ReactNode {
  const drag = useDraggable({ id: row.path })
  const drop = useDroppable({ id: row.path })
  const Chevron = isCollapsed ? ChevronRight : ChevronDown
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the tree takes the keys, and points at its items by aria-activedescendant
    <div
      ref={(element) => [drag, drop].forEach(({ setNodeRef }) => void setNodeRef(element))}
      {...drag.listeners}
      id={itemId(row.path)}
      role="treeitem"
      tabIndex={-1}
      aria-level={row.depth + 1}
      aria-selected={isSelected}
      aria-expanded={row.hasChildren ? !isCollapsed : undefined}
      data-landing={landing}
      data-dragged={drag.isDragging || undefined}
      style={{ top, height: ROW_HEIGHT, paddingLeft: 4 + Math.min(row.depth, 10) * 12 }}
      onClick={onSelect}
    >
      <Chevron size={14} aria-hidden visibility={row.hasChildren ? undefined : 'hidden'} onClick={onToggle} />
      {row.opens && <span className="badge">{row.opens}</span>}
      <strong>{row.title}</strong>
      <span className="summary">{row.summary}</span>
      {row.isConditional && (
        <Funnel size={13} role="img" aria-label="has a condition">
          <title>{`Shown only when ${describeCondition(when)}`}</title>
        </Funnel>
      )}
      {isHidden && <EyeOff size={13} role="img" aria-label="hidden from this visitor" />}
      {isFaulty && <CircleAlert size={14} role="img" aria-label="has a fault" className="fault" />}
    </div>
  )
}
