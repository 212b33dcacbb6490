import { type ReactNode, useEffect, useEffectEvent, useState } from 'react'
import { ELEMENT_INDEX } from '../../core/html/element-index.ts'
import { drawPage } from '../preview/draw-page.ts'
import { boxesOf, findAll, outline } from '../preview/frame-elements.ts'
import { type Hit, PointerLayer } from '../preview/pointer-layer.tsx'

/** What can be selected on a preview: a block by its path, or an element of the origin by its index. */
export type Target = { block: string } | { element: number }

interface Props {
  html: string
  /** Set if it is the origin's page at that path. */
  originPath?: string
  selected?: Target
  isNarrow?: boolean
  /** Without it, the page is only to look at. */
  onSelect?(target: Target, element: Element): void
}

// Blocks inside partials belong to another document, so a click on one selects the partial.
const OWN_BLOCK = '[data-block^="blocks."]'
// A drawing is taken whole.
const SELECTABLE = `${OWN_BLOCK}, [${ELEMENT_INDEX}]:not(html, svg *)`

/** The rendered page, in a frame whose sandbox lets no script run. */
export function PreviewFrame({ html, originPath, selected, isNarrow, onSelect }: Props): ReactNode {
  const [frame, setFrame] = useState<Document | null>(null)
  const [hovered, setHovered] = useState<Element>()
  const selector = selected && selectorOf(selected)
  const selectableAt = (hit: Hit | undefined): Element | undefined =>
    onSelect && hit?.elements.find((element) => element.matches(SELECTABLE))

  useEffect(() => {
    if (frame) drawPage(frame, html, originPath)
  }, [frame, html, originPath])

  // What was clicked is in view already, and scrolling would move it from under the pointer.
  const reveal = useEffectEvent((elements: Element[]) => {
    if (!hovered) elements.flatMap(boxesOf)[0]?.scrollIntoView({ block: 'nearest', behavior: 'instant' })
  })
  useEffect(() => {
    if (!frame || !html || !selector) return
    const elements = findAll(frame, selector)
    reveal(elements)
    return outline(elements, 'selected')
  }, [frame, html, selector])

  useEffect(() => {
    if (hovered && !(selector && hovered.matches(selector))) return outline([hovered], 'hovered')
  }, [hovered, selector])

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
          onHover={(hit) => setHovered(selectableAt(hit))}
          onClick={(hit) => {
            const element = selectableAt(hit)
            if (element) onSelect?.(targetOf(element), element)
          }}
        />
      )}
    </div>
  )
}

function targetOf(element: Element): Target {
  const block = element.matches(OWN_BLOCK) && element.getAttribute('data-block')
  return block ? { block } : { element: Number(element.getAttribute(ELEMENT_INDEX)) }
}

function selectorOf(target: Target): string {
  return 'block' in target ? `[data-block="${CSS.escape(target.block)}"]` : `[${ELEMENT_INDEX}="${target.element}"]`
}
