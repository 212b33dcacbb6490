import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react'
import { ELEMENT_INDEX } from '../../core/html/element-index.ts'
import { elementsOfBlock, OWN_BLOCK } from '../preview/block-elements.ts'
import { drawPage } from '../preview/draw-page.ts'
import { boxesOf, findAll, outline } from '../preview/frame-elements.ts'
import { type Hit, PointerLayer } from '../preview/pointer-layer.tsx'

/** What can be selected on a preview: a block by its path, or an element of the origin by its index. */
export type Target = { block: string } | { element: number }

/** What controls over the preview are placed by. */
interface Surface {
  frame: Document
  /** Another object each time that the frame has been drawn. */
  drawn: object
  hovered: Element | undefined
  /** Gives the keyboard to the preview. */
  focus(): void
}

export interface PreviewFrameProps {
  html: string
  /** Set if it is the origin's page at that path. */
  originPath?: string
  selected?: Target
  isNarrow?: boolean
  /** Without it, the page is only to look at. */
  onSelect?(target: Target, element: Element): void
  /** A double click on something that can be selected, or with neither `element` nor `hit` the Enter key. */
  onOpen?(frame: Document, element?: Element, hit?: Hit): void
  /** A change of it draws the page again, even if `html` is the same. */
  version?: unknown
  /** While set, the frame stays as it is. */
  isHeld?: boolean
  children?(surface: Surface): ReactNode
}

// A drawing is taken whole.
const SELECTABLE = `${OWN_BLOCK}, [${ELEMENT_INDEX}]:not(html, svg *)`

/** The rendered page, in a frame whose sandbox lets no script run. */
export function PreviewFrame(props: PreviewFrameProps): ReactNode {
  const { html, originPath, selected, isNarrow, version, isHeld, onSelect, onOpen, children } = props
  const [frame, setFrame] = useState<Document | null>(null)
  const [drawn, setDrawn] = useState<{ frame: Document } & Pick<PreviewFrameProps, 'html' | 'originPath' | 'version'>>()
  const [pointer, setPointer] = useState<Hit>()
  const layer = useRef<HTMLElement>(null)
  const block = selected && 'block' in selected ? selected.block : undefined
  const index = selected && 'element' in selected ? selected.element : undefined
  const selectableAt = (hit: Hit | undefined): Element | undefined =>
    onSelect && hit?.elements.find((element) => element.isConnected && element.matches(SELECTABLE))
  const hovered = isHeld ? undefined : selectableAt(pointer)

  useEffect(() => {
    const isDrawn =
      drawn?.frame === frame && drawn.html === html && drawn.originPath === originPath && drawn.version === version
    if (!frame || isHeld || isDrawn) return
    drawPage(frame, html, originPath)
    setDrawn({ frame, html, originPath, version })
  }, [frame, html, originPath, version, isHeld, drawn])

  const reveal = useEffectEvent((elements: Element[]) => {
    // What a closed question hides could not be seen or typed in.
    for (const element of elements) element.closest('details')?.setAttribute('open', '')
    // What was clicked is in view already, and scrolling would move it from under the pointer.
    const isClicked = elements.some((element) =>
      pointer?.elements.some((one) => blockOrIndex(one) === blockOrIndex(element)),
    )
    if (!isClicked) elements.flatMap(boxesOf)[0]?.scrollIntoView({ block: 'nearest', behavior: 'instant' })
  })
  useEffect(() => {
    if (!drawn || (block ?? index) === undefined) return
    const elements = block ? elementsOfBlock(drawn.frame, block) : findAll(drawn.frame, `[${ELEMENT_INDEX}="${index}"]`)
    reveal(elements)
    return outline(elements, 'selected')
  }, [drawn, block, index])

  useEffect(() => {
    if (hovered && blockOrIndex(hovered) !== (block ?? index)) return outline([hovered], 'hovered')
  }, [hovered, block, index])

  return (
    <div className={isNarrow ? 'preview narrow' : 'preview'}>
      <iframe
        title="Preview"
        tabIndex={-1}
        sandbox="allow-same-origin"
        src="/_preview"
        onLoad={({ currentTarget }) => setFrame(currentTarget.contentDocument)}
      />
      {frame && (
        <PointerLayer
          frame={frame}
          layer={layer}
          // The gap between two blocks keeps the last one, so that the pointer can reach a control beside it.
          onHover={(hit) => (!hit || selectableAt(hit)) && hit?.elements[0] !== pointer?.elements[0] && setPointer(hit)}
          onClick={(hit) => {
            const element = selectableAt(hit)
            if (!element) return
            setPointer(hit)
            onSelect?.(targetOf(element), element)
          }}
          onOpen={(hit) => {
            const element = selectableAt(hit)
            if (element || !hit) onOpen?.(frame, element, hit)
          }}
        >
          {drawn && children?.({ frame, drawn, hovered, focus: () => layer.current?.focus() })}
        </PointerLayer>
      )}
    </div>
  )
}

function targetOf(element: Element): Target {
  const block = element.matches(OWN_BLOCK) && element.getAttribute('data-block')
  return block ? { block } : { element: Number(element.getAttribute(ELEMENT_INDEX)) }
}

function blockOrIndex(element: Element): string | number | undefined {
  if (!element.matches(SELECTABLE)) return undefined
  const target = targetOf(element)
  return 'block' in target ? target.block : target.element
}
