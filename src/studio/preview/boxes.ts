import { useEffectEvent, useLayoutEffect, useState } from 'react'
import { boxesOf } from './frame-elements.ts'

/** A rectangle in the frame's viewport. It is also the style that puts something there. */
export interface Box {
  left: number
  top: number
  width: number
  height: number
}

/** The smallest box around all that these elements draw. */
export function boxAround(elements: Element[]): Box | undefined {
  const drawn = elements.flatMap(boxesOf).flatMap((element) => [...element.getClientRects()])
  if (drawn.length === 0) return undefined
  const least = (read: (rect: DOMRect) => number): number => drawn.reduce((a, b) => Math.min(a, read(b)), Infinity)
  const [left, top] = [least((rect) => rect.left), least((rect) => rect.top)]
  return { left, top, width: -least((rect) => -rect.right) - left, height: -least((rect) => -rect.bottom) - top }
}

/** Measures the preview for each frame that is drawn, since no event tells that it has scrolled or changed its layout. */
export function useMeasured<T>(measure: () => T): T | undefined {
  const [value, setValue] = useState<T>()
  const update = useEffectEvent(() => {
    const next = measure()
    if (JSON.stringify(next) !== JSON.stringify(value)) setValue(next)
  })
  useLayoutEffect(() => {
    let request = 0
    const tick = (): void => {
      update()
      request = requestAnimationFrame(tick)
    }
    tick()
    return () => cancelAnimationFrame(request)
  }, [])
  return value
}
