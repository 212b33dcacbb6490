import type { Explained } from '../../api/preview.ts'
import type { Properties } from '../../core/values/values.ts'
import { ApiError, call } from '../api/client.ts'

/** Some blocks, rendered. */
export interface Sample {
  /** Whether the renderer took them without a fault. */
  isSound: boolean
  /** A document that shows them in the site's theme; `undefined` if they show nothing. */
  html?: string
}

const STYLES = `html{overflow:hidden}body{display:grid;align-content:safe center;min-height:100vh}\
body>main{box-sizing:border-box;width:100%;margin:0;padding:16px 24px}\
main>:first-child{margin-top:0}main>:last-child{margin-bottom:0}\
main>:is(img,svg):only-child{display:block;width:auto;max-height:calc(100vh - 32px);margin:auto}`

/** Renders several lists of blocks as one page, and cuts that up. It takes one request, and another if some have faults. */
export async function renderSamples(lists: Properties[][]): Promise<Sample[]> {
  const faulty = new Set<number>()
  const listOf = (path: string): number => Number(/^blocks\.(\d+)/.exec(path)?.[1] ?? Number.NaN)
  for (;;) {
    const blocks = lists.map((children, index) => ({
      type: 'section',
      properties: { children: faulty.has(index) ? [] : children },
    }))
    try {
      const { html = '', explain } = await call<Explained>('POST', '/render', {
        body: { page: { layout: false, blocks }, explain: true },
      })
      for (const { path, failed } of explain.blocks) if (failed) faulty.add(listOf(path))
      const page = new DOMParser().parseFromString(html, 'text/html')
      return lists.map((_, index) =>
        faulty.has(index) ? { isSound: false } : { isSound: true, html: cutOut(page, index) },
      )
    } catch (error) {
      const known = faulty.size
      for (const { path } of error instanceof ApiError ? error.issues : [])
        if (listOf(path) >= 0) faulty.add(listOf(path))
      if (faulty.size === known) throw error
    }
  }
}

function cutOut(page: Document, index: number): string | undefined {
  const markup = page.querySelector(`[data-block="blocks.${index}"]`)?.innerHTML
  // A thumbnail is under the studio's policy, which allows no other host's stylesheet.
  const styles = [...page.querySelectorAll('style, link[rel="stylesheet"][href^="/"]:not([href^="//"])')]
  const head = `${styles.map(({ outerHTML }) => outerHTML).join('')}<style>${STYLES}</style>`
  return markup ? `<!doctype html><html><head>${head}</head><body><main>${markup}</main></body></html>` : undefined
}
