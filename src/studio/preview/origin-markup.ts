const NEVER_SHOWN =
  'script, noscript, meta[http-equiv], meta[name="referrer" i], base, object, embed, frame, fencedframe'
const ACTIVE_ATTRIBUTE = /^(on.+|autofocus|autoplay|ping|nonce|action|formaction|target)$/
// A document and a form have these among their properties, by name, in place of their own.
const NAMED = 'form, img, iframe, embed, object, input, button, select, textarea, fieldset, output'

/**
 * Parses a page of the origin into one that keeps its look and can do nothing. The frame's sandbox and policy forbid
 * the same things, so this is the second of two guards.
 */
export function parseOriginPage(html: string, path: string): { page: Document; base: string } {
  const page = new DOMParser().parseFromString(withoutViolations(html), 'text/html')
  freeProperties(Document.prototype.querySelectorAll.call(page, NAMED))
  const written = page.querySelector('meta[data-base][href]')?.getAttribute('href') ?? ''
  disarm(page)
  const address = location.origin + path
  // Whatever host the page names, its files are asked of this one, which passes the request on to the origin.
  const { pathname } = new URL(URL.canParse(written, address) ? written : '', address)
  return { page, base: location.origin + (pathname.startsWith('/') ? pathname : path) }
}

/** The studio's own policy applies while it parses, and would report each `base` element and each handler. */
function withoutViolations(html: string): string {
  return html
    .replace(/<base(?=[\s/])/gi, '<meta data-base')
    .replace(/<[a-z][^<>]*/gi, (tag) => tag.replace(/\s(on[a-z]+\s*=)/gi, ' data-$1'))
}

function freeProperties(elements: Iterable<Element>): void {
  const { getAttribute, removeAttribute } = Element.prototype
  for (const element of elements) {
    for (const attribute of element instanceof HTMLFormElement ? ['name'] : ['name', 'id']) {
      const name = getAttribute.call(element, attribute) ?? ''
      if (name in Document.prototype || name in HTMLFormElement.prototype) removeAttribute.call(element, attribute)
    }
  }
}

function disarm(root: ParentNode): void {
  for (const element of root.querySelectorAll(NEVER_SHOWN)) element.remove()
  for (const link of root.querySelectorAll('link')) {
    // A stylesheet that a handler would switch on once it has loaded.
    if (link.hasAttribute('data-onload') && (link.as === 'style' || link.relList.contains('stylesheet')))
      Object.assign(link, { rel: 'stylesheet', media: 'all' })
    if (!link.relList.contains('stylesheet')) link.remove()
  }
  // The empty box keeps the layout.
  for (const frame of root.querySelectorAll('iframe')) for (const name of ['src', 'srcdoc']) frame.removeAttribute(name)
  for (const element of root.querySelectorAll('*')) {
    for (const name of element.getAttributeNames()) if (ACTIVE_ATTRIBUTE.test(name)) element.removeAttribute(name)
    if (element instanceof HTMLTemplateElement) {
      freeProperties(element.content.querySelectorAll(NAMED))
      disarm(element.content)
    }
  }
}
