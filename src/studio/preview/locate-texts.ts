import type { Explained } from '../../api/preview.ts'
import type { Properties } from '../../core/values/values.ts'
import { ApiError } from '../api/client.ts'
import { setAt } from '../editor/edits.ts'
import { textsOfBlock } from './block-elements.ts'
import { attachShadowRoots, parsePreview } from './draw-page.ts'
import { partsOf, type TextProperty } from './text-properties.ts'

/** Where a block prints one of its properties. */
export interface Printed {
  property: TextProperty
  /** One, but for Markdown. */
  nodes: Text[]
  /** What else stands in that one node. */
  before: string
  after: string
}

interface Search {
  /** The version of the page that the frame shows. */
  page: Properties
  /** The block's path there, its properties, and its texts in the frame. */
  path: string
  properties: TextProperty[]
  nodes: Text[]
  /** The text to look for, which spares asking about strings that cannot be it. */
  wanted: string
  render(page: Properties): Promise<Explained>
}

// Characters for private use, which no change of case and no escaping touches.
const [OPEN, OPENED, CLOSE] = ['\uf8f0', '\uf8f1', '\uf8f2']
const MARK = /\uf8f0(\d+)\uf8f1|\uf8f2/g
const MOST_SINGLE_TRIES = 3

/**
 * Finds which property each text of a block comes from. Comparing words could not tell equal texts apart, nor see through
 * a placeholder or a translation. So the page is rendered once more, with a numbered mark around each property.
 */
export async function locateTexts(search: Search): Promise<Printed[]> {
  const texts = search.properties.filter(({ kind, source }) => kind !== 'string' && source.trim())
  const strings = search.properties.filter(
    ({ kind, source }) =>
      kind === 'string' &&
      source.trim() &&
      partsOf(source).every((part) => typeof part !== 'string' || search.wanted.includes(part)),
  )
  // A mark can spoil a string that is no text, such as a column's key. Then fewer are marked.
  const fewer = strings.length > 0 ? [...strings.slice(0, MOST_SINGLE_TRIES).map((one) => [...texts, one]), texts] : []
  for (const marked of [[...texts, ...strings], ...fewer.slice(strings.length === 1 ? 1 : 0)]) {
    const found = marked.length > 0 && (await renderMarked(search, marked))
    if (found) return found
  }
  return []
}

/** `undefined` if the marks changed what the block shows. */
async function renderMarked(
  { page, path, nodes, render }: Search,
  marked: TextProperty[],
): Promise<Printed[] | undefined> {
  const withMarks = marked.reduce((whole, { path: at, source, kind }, index) => {
    // In paragraphs of their own, they leave the syntax of Markdown as it is.
    const gap = kind === 'markdown' ? '\n\n' : ''
    return setAt(whole, at, `${OPEN}${index}${OPENED}${gap}${source}${gap}${CLOSE}`)
  }, page)
  const result = await render(withMarks).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.status === 422)) throw error
  })
  if (!result?.html) return undefined
  const { body } = parsePreview(result.html, result.origin?.path).page
  attachShadowRoots(body)

  const printed: Printed[] = []
  let markdown: Printed | undefined
  let count = 0
  for (const { data } of textsOfBlock(body, path)) {
    const node = unmarked(data).trim() ? nodes[count++] : undefined
    if (node) markdown?.nodes.push(node)
    for (const { 1: number, index } of data.matchAll(MARK)) {
      const property = number === undefined ? undefined : marked[Number(number)]
      if (!property) markdown = undefined
      else if (property.kind === 'markdown') {
        markdown = { property, nodes: node ? [node] : [], before: '', after: '' }
        printed.push(markdown)
      } else if (node) {
        const end = data.indexOf(CLOSE, index)
        const [before, after] = [unmarked(data.slice(0, index)), end < 0 ? '' : unmarked(data.slice(end))]
        const fits = node.data.startsWith(before) && node.data.slice(before.length).endsWith(after)
        printed.push({ property, nodes: [node], ...(fits ? { before, after } : { before: '', after: '' }) })
      }
    }
  }
  return count === nodes.length ? printed : undefined
}

function unmarked(text: string): string {
  return text.replace(MARK, '')
}
