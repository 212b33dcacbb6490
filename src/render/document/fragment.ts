import { html } from '../../core/html/html.ts'
import type { Page } from '../page/page.ts'
import type { Compiler } from '../plan/compiler.ts'
import { cutIntoPieces } from '../plan/compiling.ts'
import type { Piece, Sequence } from '../plan/sequence.ts'
import { toSequence } from '../plan/sequence.ts'
import type { Stage } from '../plan/stage.ts'
import { directionOf } from './document.ts'
import { languageTemplate } from './document-language.ts'

/** The pieces of a fragment: the blocks in one element, with the styles that reach only them. */
export function compileFragment(page: Page, compiler: Compiler, stage: Stage, body: Piece[], styles: string): Piece[] {
  const markers = compiler.markers<Sequence>()
  const direction = directionOf(page, markers)
  // A page that names no language leaves it to the page around it.
  const language = page.languages.length > 0 && markers.add(toSequence(compiler.text(languageTemplate(page), stage)))
  const start = html`<eb-scope lang="${language}" dir="${direction}">`.markup
  return [...cutIntoPieces(start, markers), `<style>${styles}</style>`, ...body, '</eb-scope>']
}
