import type { CSSProperties } from 'react'
import { linesOf } from './block-elements.ts'
import { type Box, boxAround } from './boxes.ts'
import type { Printed } from './locate-texts.ts'

/** Holds the place of a text in the frame, unseen, while it is typed in a field that lies over it. */
export interface StandIn {
  /** The text's font and colour. */
  look: CSSProperties
  /** Where the field belongs, and whether its lines wrap there. */
  measure(): (Box & { wraps: boolean }) | undefined
  /** Takes the room that this text needs, so that the page moves as it grows. */
  resize(text: string): void
  /** Leaves the frame as it was; or with `text`, shows that until the next preview is drawn. */
  remove(text?: string): void
}

export function standInFor(printed: Printed): StandIn | undefined {
  const [node] = printed.nodes
  const parent = node?.parentElement
  if (!node || !parent) return undefined
  if (printed.property.kind === 'markdown') return overMarkdown(printed.nodes)
  return parent.closest('svg') && !parent.closest('foreignObject')
    ? inDrawing(node, parent, printed)
    : inText(node, parent, printed)
}

function inText(node: Text, parent: Element, { before, after }: Printed): StandIn {
  const { data } = node
  const frame = node.ownerDocument
  const look = lookOf(parent)
  // A tag that none of the page's selectors name.
  const room = frame.createElement('eb-typing')
  room.style.cssText =
    'all:unset;display:inline-block;min-width:1ch;max-width:100%;white-space:pre-wrap;visibility:hidden'
  const words = room.appendChild(frame.createTextNode(''))
  const rest = frame.createTextNode(after)
  node.data = before
  node.after(room, rest)
  return {
    look,
    measure() {
      const box = boxAround([room])
      const range = frame.createRange()
      range.selectNodeContents(words)
      return box && { ...box, wraps: new Set([...range.getClientRects()].map(({ top }) => top)).size > 1 }
    },
    resize(text) {
      // An empty last line would have no height.
      words.data = `${text}\u200b`
    },
    remove(text) {
      room.remove()
      rest.remove()
      node.data = text === undefined ? data : before + text + after
    },
  }
}

function inDrawing(node: Text, parent: Element, { before, after }: Printed): StandIn {
  const { data } = node
  const { fill, fontSize } = getComputedStyle(parent)
  const scale = parent.closest('text')?.getScreenCTM()?.a ?? 1
  const hidden = parent.animate([{ opacity: 0 }, { opacity: 0 }], { fill: 'forwards' })
  const size = { fontSize: Number.parseFloat(fontSize) * scale, lineHeight: `${linesOf(node)[0]?.height}px` }
  return {
    look: { ...lookOf(parent), ...size, color: fill },
    measure() {
      const box = boxAround([parent])
      return box && { ...box, wraps: false }
    },
    resize(text) {
      node.data = text || '\u00a0'
    },
    remove(text) {
      hidden.cancel()
      node.data = text === undefined ? data : before + text + after
    },
  }
}

const MARKDOWN_PARTS = 'p, h1, h2, h3, h4, h5, h6, ul, ol, blockquote, pre, table'

/** Markdown is typed as it is written, in the place of all its paragraphs. */
function overMarkdown(nodes: Text[]): StandIn | undefined {
  const parts = [...new Set(nodes.flatMap((node) => outermostPart(node) ?? []))]
  const [first] = parts
  if (!first?.parentElement) return undefined
  const room = first.ownerDocument.createElement('eb-typing')
  room.style.cssText = 'all:unset;display:block;margin-block:1em;white-space:pre-wrap;visibility:hidden'
  const look = lookOf(first.parentElement)
  first.before(room)
  const places = parts.map((part) => ({ part, place: first.ownerDocument.createComment('') }))
  for (const { part, place } of places) part.replaceWith(place)
  return {
    look,
    measure() {
      const box = boxAround([room])
      return box && { ...box, wraps: true }
    },
    resize(text) {
      room.textContent = `${text}\u200b`
    },
    remove() {
      room.remove()
      for (const { part, place } of places) place.replaceWith(part)
    },
  }
}

function outermostPart({ parentElement }: Text): Element | undefined {
  let part: Element | undefined
  for (let element: Element | null = parentElement; element; element = element.parentElement) {
    if (element.matches(MARKDOWN_PARTS)) part = element
    if (element.hasAttribute('data-block')) break
  }
  return part ?? parentElement ?? undefined
}

const INHERITED = [
  'color',
  'direction',
  'fontFamily',
  'fontFeatureSettings',
  'fontSize',
  'fontStretch',
  'fontStyle',
  'fontVariant',
  'fontWeight',
  'letterSpacing',
  'lineHeight',
  'textAlign',
  'textTransform',
  'textWrapStyle',
  'wordSpacing',
] as const

function lookOf(element: Element): CSSProperties {
  const style = getComputedStyle(element)
  return Object.fromEntries(INHERITED.map((name) => [name, style[name]]))
}
