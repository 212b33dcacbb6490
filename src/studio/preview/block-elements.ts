import { isWithin } from '../editor/tree.ts'
import { boxesOf, findAll } from './frame-elements.ts'

// Blocks inside partials belong to another document, so a click on one selects the partial.
export const OWN_BLOCK = '[data-block^="blocks."]'

export function blockPathOf(element: Element | null | undefined): string | undefined {
  return element?.getAttribute('data-block') ?? undefined
}

/** The outermost elements of a block. Those of one that only chooses or repeats blocks are its children's. */
export function elementsOfBlock(frame: Document, path: string): Element[] {
  const own = findAll(frame, `[data-block="${CSS.escape(path)}"]`)
  if (own.length > 0) return own
  return findAll(frame, `[data-block^="${CSS.escape(path)}."]`).filter(
    ({ parentElement }) => !isWithin(blockPathOf(parentElement?.closest(OWN_BLOCK)) ?? '', path),
  )
}

/** The texts that a block itself prints, in their order, without those of the blocks inside it. */
export function textsOfBlock(root: ParentNode, path: string): Text[] {
  const within = (element: Element): Text[] =>
    [...element.childNodes].flatMap((node) => {
      if (isText(node)) return node.data.trim() ? node : []
      return isElement(node) && !node.hasAttribute('data-block') ? within(node) : []
    })
  return findAll(root, `[data-block="${CSS.escape(path)}"]`).flatMap(within)
}

// `instanceof` would not do: a node may come from the studio's window or from the frame's.
export function isText(node: Node): node is Text {
  return node.nodeType === Node.TEXT_NODE
}

function isElement(node: Node): node is Element {
  return node.nodeType === Node.ELEMENT_NODE
}

/** The lines that a text is drawn in. None, if it is hidden. */
export function linesOf(text: Text): DOMRect[] {
  if (!text.parentElement || !boxesOf(text.parentElement).length) return []
  const range = text.ownerDocument.createRange()
  range.selectNodeContents(text)
  return [...range.getClientRects()]
}
