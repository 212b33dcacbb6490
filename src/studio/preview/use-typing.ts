import { useRef, useState } from 'react'
import { messageOf } from '../../core/faults/errors.ts'
import { ELEMENT_INDEX } from '../../core/html/element-index.ts'
import { own, type Properties } from '../../core/values/values.ts'
import { currentPath, type Edited, endOf, insert, setAt } from '../editor/edits.ts'
import { type Catalogue, type TreeRow, valueAt } from '../editor/tree.ts'
import type { Draft } from '../editor/use-draft.ts'
import type { Preview } from '../editor/use-preview.ts'
import { makeSelector } from '../overlay/make-selector.ts'
import { isText, linesOf, textsOfBlock } from './block-elements.ts'
import { locateTexts, type Printed } from './locate-texts.ts'
import type { Hit } from './pointer-layer.tsx'
import { textProperties } from './text-properties.ts'

/** What typing on the preview works on. */
export interface Editing {
  draft: Draft
  rows: TreeRow[]
  catalogue: Catalogue
  preview: Preview
}

interface Opened {
  printed: Printed
  /** Whether the page shows this property more than once. */
  isRepeated: boolean
  /** The edit that the new text makes; `undefined` if its block has gone. */
  apply(text: string, document: Properties, rows: TreeRow[]): Edited | undefined
}

export interface Typing {
  /** From the request until the end. The frame must not be drawn again meanwhile. */
  isActive: boolean
  opened: Opened | undefined
  /** Why the last request opened no field. */
  refusal: string | undefined
  /** Opens the block's text at the hit, or without one its first. */
  inBlock(frame: Document, path: string, hit?: Hit): void
  /** Opens the text of an element of the origin's page. A change makes a region. */
  inElement(element: Element): void
  end(text?: string): void
}

const NOT_TYPED =
  'This text cannot be typed here. It comes from data, a partial or the block itself: see the block’s form.'

export function useTyping({ draft, rows, catalogue, preview }: Editing): Typing {
  const [state, setState] = useState<Pick<Typing, 'isActive'> & Partial<Pick<Typing, 'opened' | 'refusal'>>>({
    isActive: false,
  })
  const newest = useRef(0)
  const refuse = (refusal: string): void => setState({ isActive: false, refusal })
  const open = (opened: Opened): void => setState({ isActive: true, opened })

  async function find(frame: Document, path: string, hit: Hit | undefined): Promise<Opened | undefined> {
    const page = preview.rendered ?? {}
    const block = valueAt(page, path)
    const nodes = textsOfBlock(frame, path)
    const clicked = hit && textAtHit(nodes, hit)
    const now = currentPath(block, path, draft.document, rows)
    if (!now || (hit && !clicked)) return undefined
    const schema = catalogue.get(String(own(block, 'type')))?.schema ?? {}
    const propertiesIn = (document: Properties, at: string): ReturnType<typeof textProperties> =>
      textProperties(schema, valueAt(document, `${at}.properties`) ?? {}, `${at}.properties`)
    const wanted = clicked?.data ?? nodes.map(({ data }) => data).join('\n')
    const all = await locateTexts({
      page,
      path,
      nodes,
      wanted,
      properties: propertiesIn(page, path),
      render: preview.renderOther,
    })
    const here = all.filter((one) => one.nodes.some((node) => (clicked ? node === clicked : linesOf(node).length > 0)))
    const printed = (hit && here.findLast((one) => startsBefore(one, hit))) ?? here[0]
    const key = printed?.property.path.slice(path.length) ?? ''
    // The preview may be an edit behind the draft.
    const property = propertiesIn(draft.document, now).find((one) => one.path === now + key)
    if (!printed || !property) return undefined
    const edited = valueAt(draft.document, now)
    return {
      printed: { ...printed, property },
      isRepeated: all.filter((one) => one.property === printed.property).length > 1,
      apply(text, document, latest) {
        const at = currentPath(edited, now, document, latest)
        return at ? { document: setAt(document, at + key, text), selected: at } : undefined
      },
    }
  }

  return {
    isActive: state.isActive,
    opened: state.opened,
    refusal: state.refusal,
    inBlock(frame, path, hit) {
      const number = ++newest.current
      setState({ isActive: true })
      Promise.all([find(frame, path, hit), import('./typing-field.tsx')]).then(
        ([opened]) => number === newest.current && (opened ? open(opened) : refuse(NOT_TYPED)),
        (error: unknown) => number === newest.current && refuse(messageOf(error)),
      )
    },
    inElement(element) {
      const [node, other] = element.childNodes
      const select = makeSelector(
        preview.explained?.origin?.elements ?? [],
        Number(element.getAttribute(ELEMENT_INDEX)),
      )
      // A region's text would take the place of the links and the emphasis inside the element.
      if (!select || !node || other || !isText(node))
        return refuse('This is more than plain text. Choose what to do with it in the panel.')
      const source = node.data.replace(/\s+/g, ' ').trim().replaceAll('{{', '\\{{')
      open({
        printed: { property: { path: '', source, kind: 'text' }, nodes: [node], before: '', after: '' },
        isRepeated: false,
        apply: (text, document) =>
          insert(document, endOf(document, 'blocks'), { type: 'region', properties: { select, text } }),
      })
    },
    end(text) {
      newest.current++
      setState({ isActive: false })
      if (text === undefined) return
      const edited = state.opened?.apply(text, draft.document, rows)
      if (edited) draft.edit(edited)
      else refuse(`The block was removed while you typed. Your text was: ${text}`)
    },
  }
}

/** The text under the pointer, or else the nearest inside the element there. */
function textAtHit(nodes: Text[], { x, y, elements: [element] }: Hit): Text | undefined {
  const distance = ({ left, right, top, bottom }: DOMRect): number =>
    Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom))
  return nodes
    .filter((node) => element?.contains(node))
    .flatMap((node) => linesOf(node).map((line) => ({ node, far: distance(line) })))
    .sort((a, b) => a.far - b.far)[0]?.node
}

/** Tells apart the properties that share one node. */
function startsBefore({ nodes: [node], before }: Printed, { x, y }: Hit): boolean {
  if (!node) return false
  const range = node.ownerDocument.createRange()
  range.setStart(node, before.length)
  range.setEnd(node, Math.min(before.length + 1, node.length))
  const { top, bottom, left, right } = range.getBoundingClientRect()
  const isRightToLeft = node.parentElement?.matches(':dir(rtl)')
  return bottom < y || (top <= y && (isRightToLeft ? x <= right : left <= x))
}
