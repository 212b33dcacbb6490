import {
  type KeyboardEvent,
  type PointerEvent,
  type ReactNode,
  type RefObject,
  type SyntheticEvent,
  useEffect,
  useRef,
  useState,
} from 'react'
import { elementsAt, scrollWithin } from './frame-elements.ts'

/** A place on the page. */
export interface Hit {
  /** In the frame's viewport, which the layer covers from its top left corner. */
  x: number
  y: number
  /** The element there and all around it, from the inside out. */
  elements: Element[]
}

interface Props {
  frame: Document
  layer: RefObject<HTMLElement | null>
  /** With `undefined` when the pointer has left. */
  onHover(hit: Hit | undefined): void
  onClick(hit: Hit): void
  /** A double click, or without a hit the Enter key. */
  onOpen(hit?: Hit): void
  /** Controls, placed by the coordinates of the frame's viewport. */
  children: ReactNode
}

const stop = (event: SyntheticEvent): void => event.stopPropagation()

/** For a control on the layer, so that using it does nothing to the page below. */
export const KEEP_TO_ITSELF = { onClick: stop, onDoubleClick: stop, onPointerDown: stop, onPointerMove: stop }

const LINE = 40

/**
 * Lies over the preview and takes the pointer and the focus in its place, because Safari delivers no events from a frame
 * without scripts. It passes scrolling on, and tells what is under the pointer.
 */
export function PointerLayer({ frame, layer, onHover, onClick, onOpen, children }: Props): ReactNode {
  const finger = useRef<Hit>(undefined)
  const [scrollbar, setScrollbar] = useState(0)

  useEffect(() => {
    const element = layer.current
    if (!element) return
    const listening = new AbortController()
    const { signal } = listening
    const onWheel = (event: WheelEvent): void => {
      // With Ctrl, the wheel zooms.
      if (event.ctrlKey) return
      const unit = [1, LINE, element.clientHeight][event.deltaMode] ?? 1
      const { elements } = hitOf(frame, element, event)
      if (scrollWithin(frame, elements, event.deltaX * unit, event.deltaY * unit)) event.preventDefault()
    }
    // React's own wheel listener is passive, and could not keep the studio from scrolling too.
    element.addEventListener('wheel', onWheel, { signal, passive: false })
    // A drag of the frame's scrollbar takes the focus there, where no key would reach the studio.
    const takeFocusBack = (): void => {
      if (document.activeElement === frame.defaultView?.frameElement) element.focus()
    }
    addEventListener('blur', () => setTimeout(takeFocusBack), { signal })
    return () => listening.abort()
  }, [frame, layer])

  const onPointerMove = (event: PointerEvent): void => {
    const hit = hitOf(frame, event.currentTarget, event)
    const from = finger.current
    if (from) {
      scrollWithin(frame, from.elements, from.x - hit.x, from.y - hit.y)
      finger.current = { ...hit, elements: from.elements }
      return
    }
    setScrollbar(rightScrollbarWidth(frame))
    onHover(hit)
  }

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== event.currentTarget) return
    if (event.key === 'Enter') {
      event.preventDefault()
      onOpen()
    }
    const { clientWidth, clientHeight } = event.currentTarget
    const [page, all] = [clientHeight - LINE, Number.MAX_SAFE_INTEGER]
    const steps: Record<string, number> = {
      ArrowDown: LINE,
      ArrowUp: -LINE,
      PageDown: page,
      PageUp: -page,
      End: all,
      Home: -all,
    }
    const top = steps[event.key]
    if (top && scrollWithin(frame, elementsAt(frame, clientWidth / 2, clientHeight / 2), 0, top)) event.preventDefault()
  }

  return (
    <section
      ref={layer}
      className="pointer-layer"
      aria-label="Preview of the page"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be within reach of the keyboard
      tabIndex={0}
      // The frame's scrollbar stays uncovered.
      style={{ right: scrollbar }}
      onPointerDown={(event) => {
        if (event.pointerType === 'touch') finger.current = hitOf(frame, event.currentTarget, event)
      }}
      onPointerMove={onPointerMove}
      onPointerLeave={() => {
        finger.current = undefined
        onHover(undefined)
      }}
      onClick={(event) => onClick(hitOf(frame, event.currentTarget, event))}
      onDoubleClick={(event) => onOpen(hitOf(frame, event.currentTarget, event))}
      onKeyDown={onKeyDown}
    >
      {children}
    </section>
  )
}

function rightScrollbarWidth({ defaultView, documentElement, body }: Document): number {
  return defaultView && getComputedStyle(body).direction === 'ltr'
    ? defaultView.innerWidth - documentElement.clientWidth
    : 0
}

function hitOf(frame: Document, layer: Element, { clientX, clientY }: { clientX: number; clientY: number }): Hit {
  const { left, top } = layer.getBoundingClientRect()
  const [x, y] = [clientX - left, clientY - top]
  return { x, y, elements: elementsAt(frame, x, y) }
}
