import { Html, html } from '../core/html/html.ts'
import type { Template } from '../core/placeholders/parse.ts'
import type { Page } from './page/page.ts'
import type { Analysis } from './plan/analysis.ts'
import type { Compiler } from './plan/compiler.ts'
import { Markers } from './plan/markers.ts'
import type { Piece } from './plan/sequence.ts'
import { STYLESHEET } from './stylesheet.ts'

/** What a shell puts into the document. It runs once for each page, so it may only print these. */
export interface ShellParts {
  lang: string
  title: string
  /** Absent if the page has none. */
  description: string | undefined
  /** The `style` element: the default stylesheet, the rules of the page's blocks, and the site's own. */
  styles: Html
  body: Html
}

export interface DocumentOptions {
  /** Writes the document around a page's blocks. */
  shell?: (parts: ShellParts) => Html
  /** Added to the stylesheet of every page, for instance to set its variables. */
  css?: string
}

const LANGUAGE: Template = [{ root: 'LANGUAGE', path: [], filters: [] }]

/** The pieces of the whole document, and the shell's own markup. */
export function compileDocument(
  page: Page,
  analysis: Analysis,
  compiler: Compiler,
  body: Piece[],
  { shell = defaultShell, css = '' }: DocumentOptions,
): { pieces: Piece[]; shell: string } {
  const markers = new Markers()
  const text = (template: Template): string => markers.add(compiler.text(template))
  const blockRules = new Set([...analysis.blocks].map(({ parts }) => parts.definition.css ?? ''))
  const { markup } = shell({
    lang: page.languages.length > 1 ? text(LANGUAGE) : (page.languages[0] ?? 'en'),
    title: text(page.title.length > 0 ? page.title : [page.route]),
    description: page.description.length > 0 ? text(page.description) : undefined,
    styles: new Html(`<style>${STYLESHEET}${[...blockRules].join('')}${css}</style>`),
    body: new Html(markers.add(body)),
  })
  return { pieces: markers.cut(markup), shell: markup }
}

function defaultShell({ lang, title, description, styles, body }: ShellParts): Html {
  return html`<!doctype html>
<html lang="${lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>${description && html`<meta name="description" content="${description}">`}
${styles}
</head>
<body><main>${body}</main></body>
</html>`
}
