import {
  type CollisionDetection,
  type DragEndEvent,
  PointerSensor,
  type PointerSensorProps,
  pointerWithin,
} from '@dnd-kit/core'
import { flushSync } from 'react-dom'
import { isWithin, mainSlot, type TreeRow } from './tree.ts'

export type Landing = 'before' | 'inside' | 'after'

/** A block that is being dragged, and where it would land. */
export interface Drag {
  from: string
  over?: TreeRow
  landing?: Landing
}

/**
 * dnd-kit reports a drop as of the last render, and React may put off the renders of a moving pointer.
 * Without this, a quick drag on a busy machine is lost or lands on a row that it only passed.
 */
export class ImmediateSensor extends PointerSensor {
  constructor(props: PointerSensorProps) {
    super({
      ...props,
      onStart: (at) => flushSync(() => props.onStart(at)),
      onMove: (at) => flushSync(() => props.onMove(at)),
    })
  }
}

/** The row under the pointer, with the share of its height that lies above the pointer. */
export const rowUnderPointer: CollisionDetection = (state) =>
  pointerWithin(state).map(({ id }) => {
    const { top = 0, height = 1 } = state.droppableRects.get(id) ?? {}
    return { id, data: { share: ((state.pointerCoordinates?.y ?? top) - top) / height } }
  })

/** Reads `collisions`, since the event's `over` follows a render later. */
export function dragOf({ active, collisions }: DragEndEvent, rows: TreeRow[]): Drag {
  const from = String(active.id)
  const hit = collisions?.[0]
  const over = rows.find(({ path }) => path === hit?.id && !isWithin(path, from))
  const share = Number(hit?.data?.share)
  const landing = mainSlot(over) && share > 0.25 && share < 0.75 ? 'inside' : share < 0.5 ? 'before' : 'after'
  return { from, over, landing }
}
