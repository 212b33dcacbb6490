import type { Scope } from '../../core/blocks/scope.ts'
import { escapeText } from '../../core/html/escape.ts'
import { html } from '../../core/html/html.ts'
import { Html } from '../../core/html/markup.ts'
import { fillTemplate } from '../../core/placeholders/fill.ts'
import { type Template, templateVars } from '../../core/placeholders/parse.ts'
import type { Page } from '../page/page.ts'
import type { Ahead, Compiler } from '../plan/compiler.ts'
import { cutIntoPieces, fillMarkers, personalMarkup } from '../plan/compiling.ts'
import type { Markers } from '../plan/markers.ts'
import { personalFill } from '../plan/recording.ts'
import type { Fill, Sequence } from '../plan/sequence.ts'
import { type Piece, toSequence } from '../plan/sequence.ts'
import type { Stage } from '../plan/stage.ts'
import { documentLanguage, isRightToLeft, languageTemplate } from './document-language.ts'
import { blockRules, STYLESHEET } from './stylesheet.ts'
import { themeCss } from './theme.ts'

/** What a shell puts into the document. It must depend on these alone. */
export interface ShellParts {
  lang: string
  title: string
  /** Absent if the page has none. */
  description: string | undefined
  /** The `style` element: the default stylesheet, the rules of the page's blocks, the theme, and `css`. */
  styles: Html
  /** The rest of the head, to print after `styles`. If a shell leaves it out, it goes at the end of the head. */
  head: Html
  body: Html
}

export interface DocumentOptions {
  /** Writes the document around a page's blocks. */
  shell?: (parts: ShellParts) => Html
  /** Added to the stylesheet of every page, for instance to set its variables. */
  css?: string
}

// Escaping for a URL or a script changes this text in another way than escaping for an element, as most code would.
const PROBE = ` javascript:"'<&>\\/ é? `.repeat(16)

/** The pieces of the whole document, and the shell's own markup. */
export function compileDocument(
  page: Page,
  { analysis, scope: constants }: Ahead,
  compiler: Compiler,
  stage: Stage,
  body: Piece[],
  { shell = defaultShell, css = '' }: DocumentOptions,
): { pieces: Piece[]; shell: string } {
  const markers = compiler.markers<Sequence>()
  // `css` has the last word, also over the stylesheets in the head.
  const lateCss = page.site.head?.stylesheets?.length ? css : ''
  const rules = STYLESHEET + blockRules(analysis.blocks) + themeCss(page.site.theme) + (lateCss ? '' : css)
  const styles = new Html(`<style>${rules}</style>`)
  const headPieces = page.head.map(({ vars, read }): Piece => {
    if (analysis.areConstant(vars)) return read(constants)
    return stage.isPersonal(vars) ? personalFill([], () => (scope, _playback, out) => out.addText(read(scope))) : read
  })
  const head = new Html(
    headPieces.length > 0 ? markers.add(toSequence(headPieces)) + (lateCss && `<style>${lateCss}</style>`) : '',
  )
  const bodyMarker = new Html(markers.add(toSequence(body)))
  const direction = directionOf(page, markers)
  const write = (varying: (template: Template) => string): string => {
    const text = (template: Template): string =>
      analysis.areConstant(templateVars(template)) ? fillTemplate(template, constants) : varying(template)
    const written = shell({
      lang: text(languageTemplate(page)),
      title: text(page.title.length > 0 ? page.title : [page.route]),
      description: page.description.length > 0 ? text(page.description) : undefined,
      styles,
      head,
      body: bodyMarker,
    })
    const markup = withHead(written.markup, head.markup, bodyMarker.markup)
    // A layout has the `main` element inside it.
    const body = page.layout
      ? markup.replace(/<main\b[^>]*>\s*([^<]*?)\s*<\/main>/i, (whole, inner) =>
          inner === bodyMarker.markup ? inner : whole,
        )
      : markup
    return direction ? body.replace(/<html\b(?![^>]*\sdir\s*=)[^>]*/i, `$& dir="${direction}"`) : body
  }

  const marked: string[] = []
  const markup = write((template) => {
    marked.unshift(markers.add(toSequence(compiler.text(template, stage))))
    return marked[0] ?? ''
  })
  const onlyPrints = (): boolean =>
    marked.reduce((filled, marker) => filled.replaceAll(marker, () => escapeText(PROBE)), markup) === write(() => PROBE)
  if (shell === defaultShell || marked.length === 0 || onlyPrints())
    return { pieces: cutIntoPieces(markup, markers), shell: markup }
  // The shell puts a visitor's value into a URL or a script, or changes it, so it must see the value itself.
  const withValues = (scope: Scope): string => write((template) => fillTemplate(template, scope))
  const fill: Fill = stage.isPersonal([...templateVars(page.title), ...templateVars(page.description)])
    ? personalFill([], personalMarkup(withValues, markers))
    : (scope) => fillMarkers(withValues(scope), markers, scope)
  return { pieces: [fill], shell: markup }
}

/** Puts the head into a document whose shell did not print it. HTML lets a document leave out its `head` and `body` tags. */
function withHead(markup: string, head: string, body: string): string {
  if (markup.includes(head)) return markup
  const places = [
    markup.search(/<\/head\s*>/i),
    markup.search(/<(body|header|nav|main|div)[\s>]/i),
    markup.indexOf(body),
  ]
  const at = places.find((place) => place >= 0) ?? markup.length
  return markup.slice(0, at) + head + markup.slice(at)
}

/** The `dir` of the document, or a marker for it. A page with no right-to-left language needs none. */
export function directionOf(page: Page, markers: Markers<Sequence>): string | undefined {
  const rightToLeft = page.languages.filter(isRightToLeft)
  if (rightToLeft.length === 0) return undefined
  if (page.languages.length === 1) return 'rtl'
  return markers.add(toSequence([(scope) => (rightToLeft.includes(documentLanguage(page, scope)) ? 'rtl' : 'ltr')]))
}

function defaultShell({ lang, title, description, styles, head, body }: ShellParts): Html {
  return html`<!doctype html>
<html lang="${lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>${description && html`<meta name="description" content="${description}">`}
${styles}${head}
</head>
<body><main>${body}</main></body>
</html>`
}
