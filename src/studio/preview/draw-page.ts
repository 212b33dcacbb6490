import { ELEMENT_INDEX } from '../../core/html/element-index.ts'
import { findAll } from './frame-elements.ts'
import { parseOriginPage } from './origin-markup.ts'

const FOCUSABLE = 'a, button, input, select, textarea, summary, video, iframe, [tabindex]'
// A link that is stretched over its card would otherwise take every click on the card.
const STYLES = 'a::after,a::before{pointer-events:none}'

/**
 * Puts a page into the frame's document, where loading a new one would flash and lose the scroll position.
 * @param originPath Set if it is the origin's page at that path.
 */
export function drawPage(frame: Document, html: string, originPath: string | undefined): void {
  const { page, base } = parsePreview(html, originPath)
  const { documentElement: root } = frame
  const restoreScroll = rememberScroll(frame)

  for (const name of root.getAttributeNames()) root.removeAttribute(name)
  for (const attribute of [...page.documentElement.attributes])
    root.setAttributeNode(page.documentElement.removeAttributeNode(attribute))

  page.head.append(Object.assign(page.createElement('style'), { textContent: STYLES }))
  // A head that is the same stays, so that its stylesheets are not loaded again with each edit.
  const head = `${base} ${page.head.innerHTML}`
  if (drawnHeads.get(frame) !== head) {
    drawnHeads.set(frame, head)
    frame.head.replaceChildren(...(base ? [Object.assign(frame.createElement('base'), { href: base })] : []))
    frame.head.append(...page.head.childNodes)
  }
  frame.body.replaceWith(page.body)
  attachShadowRoots(frame.body)
  // The tree is the way to a block by keyboard, so the page's own links stay out of the tab order.
  for (const element of findAll(frame, FOCUSABLE)) element.setAttribute('tabindex', '-1')
  restoreScroll()
}

export function parsePreview(html: string, originPath: string | undefined): { page: Document; base?: string } {
  return originPath === undefined
    ? { page: new DOMParser().parseFromString(html, 'text/html') }
    : parseOriginPage(html, originPath)
}

const drawnHeads = new WeakMap<Document, string>()

/** DOMParser leaves declarative shadow roots as templates. */
export function attachShadowRoots(root: ParentNode): void {
  for (const template of root.querySelectorAll<HTMLTemplateElement>('template[shadowrootmode]')) {
    try {
      const shadow = template.parentElement?.attachShadow({ mode: 'open' })
      shadow?.append(template.content)
      template.remove()
      if (shadow) attachShadowRoots(shadow)
    } catch {
      // As in a browser, it stays a template where its parent cannot have a shadow root.
    }
  }
}

/** Some sites scroll an element of their own, and not the page. */
function rememberScroll(frame: Document): () => void {
  const top = frame.documentElement.scrollTop
  const inner = [...frame.querySelectorAll(`[${ELEMENT_INDEX}]`)]
    .filter(({ scrollTop }) => scrollTop > 0)
    .map((element) => ({ index: Number(element.getAttribute(ELEMENT_INDEX)), top: element.scrollTop }))
  return () => {
    frame.documentElement.scrollTo({ top, behavior: 'instant' })
    for (const one of inner)
      frame.querySelector(`[${ELEMENT_INDEX}="${one.index}"]`)?.scrollTo({ top: one.top, behavior: 'instant' })
  }
}
