/** The elements that match, also inside shadow roots. */
export function findAll(root: ParentNode, selector: string): Element[] {
  const shadows = [...root.querySelectorAll('*')].flatMap(({ shadowRoot }) => shadowRoot ?? [])
  return [...root.querySelectorAll(selector), ...shadows.flatMap((shadow) => findAll(shadow, selector))]
}

/** The element at a point of the frame's viewport and all around it, from the inside out and through shadow roots. */
export function elementsAt(frame: Document, x: number, y: number): Element[] {
  let element = frame.elementFromPoint(x, y)
  while (element?.shadowRoot) {
    const inner = element.shadowRoot.elementFromPoint(x, y)
    if (!inner || inner === element) break
    element = inner
  }
  const around: Element[] = []
  for (; element; element = element.parentElement ?? hostOf(element.getRootNode())) around.push(element)
  return around
}

// `instanceof` would not do: a node may come from the studio's window or from the frame's.
function isShadowRoot(node: Node): node is ShadowRoot {
  return node.nodeType === Node.DOCUMENT_FRAGMENT_NODE && 'host' in node
}

function hostOf(root: Node): Element | null {
  return isShadowRoot(root) ? root.host : null
}

/** The elements that draw this one, which with `display: contents` are its children. */
export function boxesOf(element: Element): Element[] {
  const { display } = getComputedStyle(element)
  if (display === 'none') return []
  return display === 'contents' ? [...element.children].flatMap(boxesOf) : [element]
}

/** Outlines elements, whatever the page's styles say. Returns a function that takes the outlines away. */
export function outline(elements: Element[], style: 'selected' | 'hovered'): () => void {
  const line = style === 'selected' ? '2px solid #4f5bd5' : '1px dashed #4f5bd5'
  // An animation reaches into shadow roots, follows scrolling, and leaves the element's own style as it is.
  const look = { outline: line, outlineOffset: '2px' }
  const animations = elements.flatMap(boxesOf).map((box) => box.animate([look, look], { fill: 'forwards' }))
  for (const animation of animations) animation.persist()
  return () => {
    for (const animation of animations) animation.cancel()
  }
}

/** Scrolls the innermost of these elements that can still move that way, or else the page. Tells whether any did. */
export function scrollWithin(frame: Document, around: Element[], left: number, top: number): boolean {
  const overflow = Math.abs(top) >= Math.abs(left) ? 'overflowY' : 'overflowX'
  const scrollers = around.filter((element) => /auto|scroll/.test(getComputedStyle(element)[overflow]))
  return [...scrollers, frame.documentElement].some((element) => {
    const { scrollLeft, scrollTop } = element
    element.scrollBy({ left, top, behavior: 'instant' })
    return element.scrollLeft !== scrollLeft || element.scrollTop !== scrollTop
  })
}

/** Adds empty room at the end of an element, whatever the page's styles say. Returns a function that takes it away. */
export function makeRoom(element: Element, height: number): () => void {
  const look = { paddingBottom: `${Number.parseFloat(getComputedStyle(element).paddingBottom) + height}px` }
  const animation = element.animate([look, look], { fill: 'forwards' })
  animation.persist()
  return () => animation.cancel()
}
