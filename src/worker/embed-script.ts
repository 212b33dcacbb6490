import { fingerprint } from '../core/text/fingerprint.ts'
import { isFresh } from './pages/responses.ts'
import type { Visit } from './pages/visit.ts'

// Text, not a function, since a project's bundler could rewrite a function to call helpers that browsers lack.
const SCRIPT = `(() => {
  if (customElements.get('edge-blocks')) return
  const base = document.currentScript?.src || location.href
  const sheets = new Map()

  // A constructed stylesheet needs no leave from the page's Content-Security-Policy.
  function adopt(root, css) {
    if (!sheets.has(css)) {
      sheets.set(css, new CSSStyleSheet())
      sheets.get(css).replaceSync(css)
    }
    if (!root.adoptedStyleSheets.includes(sheets.get(css))) root.adoptedStyleSheets.push(sheets.get(css))
  }

  customElements.define('edge-blocks', class extends HTMLElement {
    static observedAttributes = ['src']
    #loading
    #isStarted = false
    #css

    connectedCallback() {
      this.#adoptStyles()
      // While the page is being parsed, the element's children are still to come.
      if (document.readyState !== 'loading') return this.#loadIfEmpty()
      document.addEventListener('DOMContentLoaded', () => this.#loadIfEmpty(), { once: true })
    }

    attributeChangedCallback(name, before, now) {
      if (before !== now && (this.#isStarted || (before !== null && this.isConnected))) this.#load()
    }

    #loadIfEmpty() {
      if (!this.isConnected) return
      this.#isStarted = true
      const isEmpty = !this.shadowRoot && this.childElementCount === 0 && this.textContent.trim() === ''
      if (isEmpty && !this.#loading) this.#load()
    }

    #adoptStyles() {
      if (this.#css && this.isConnected) adopt(this.shadowRoot ?? this.getRootNode(), this.#css)
    }

    async #load() {
      this.#loading?.abort()
      const { signal } = (this.#loading = new AbortController())
      try {
        if (!this.getAttribute('src')) throw new Error('it has no src')
        const url = new URL(this.getAttribute('src'), base)
        url.searchParams.set('_format', 'fragment')
        const response = await fetch(url, { credentials: 'include', signal })
        const [, start, css, rest] = /^(<eb-scope[^>]*>)<style>(.*?)<\\/style>(.*)$/s.exec(await response.text()) ?? []
        if (!response.ok || !start) throw new Error(url.pathname + ' gave no fragment, with status ' + response.status)
        this.#show(start + rest, css, url)
        this.dispatchEvent(new Event('load'))
      } catch (error) {
        if (signal.aborted) return
        console.warn('<edge-blocks> could not load: ' + error.message)
        this.dispatchEvent(new Event('error'))
      }
      this.#loading = undefined
    }

    #show(markup, css, url) {
      const template = Object.assign(document.createElement('template'), { innerHTML: markup })
      // Files and goals belong to the fragment's site. Other links belong to the page around it.
      for (const name of url.origin === location.origin ? [] : ['src', 'poster', 'href', 'action']) {
        const start = name === 'src' || name === 'poster' ? '/' : '/_goal/'
        for (const element of template.content.querySelectorAll('[' + name + '^="' + start + '"]'))
          element.setAttribute(name, new URL(element.getAttribute(name), url))
      }
      const root = this.shadowRoot ?? (this.hasAttribute('isolate') ? this.attachShadow({ mode: 'open' }) : this)
      this.#css = css
      this.#adoptStyles()
      root.replaceChildren(template.content)
    }
  })
})()
`

/** `/_embed.js`, which defines the element `edge-blocks`. */
export function embedScript(visit: Visit): Response {
  const etag = `W/"${fingerprint([SCRIPT])}"`
  const headers = {
    'content-type': 'text/javascript; charset=utf-8',
    'cache-control': 'public, max-age=3600',
    'x-content-type-options': 'nosniff',
    'access-control-allow-origin': '*',
    etag,
  }
  return isFresh(visit.header('if-none-match'), etag)
    ? new Response(null, { status: 304, headers })
    : new Response(SCRIPT, { headers })
}
