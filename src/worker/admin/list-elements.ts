import type { OriginElement } from '../../api/origin-elements.ts'
import { ELEMENT_INDEX } from '../../core/html/element-index.ts'

const LONGEST_VALUE = 100

/** Numbers the elements of a page as it streams through. The list is whole once the body has been read. */
export function listElements(page: ReadableStream<Uint8Array>): {
  body: ReadableStream<Uint8Array>
  elements: OriginElement[]
} {
  const elements: OriginElement[] = []
  const open: number[] = []
  const rewriter = new HTMLRewriter().on('*', {
    element(element) {
      const kept = [...element.attributes].filter(
        ([name, value = '']) => name === 'class' || value.length <= LONGEST_VALUE,
      )
      // Of a repeated attribute, the first counts.
      const attributes = Object.fromEntries(kept.toReversed())
      const index = elements.push({ tag: element.tagName, parent: open.at(-1) ?? -1, attributes }) - 1
      element.setAttribute(ELEMENT_INDEX, String(index))
      const depth = open.length
      try {
        element.onEndTag(() => void open.splice(depth))
        open.push(index)
      } catch {
        // The rewriter's only way to say that an element, such as `img`, has no content.
      }
    },
  })
  return { body: rewriter.transform(new Response(page)).body ?? page, elements }
}
