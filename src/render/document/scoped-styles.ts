import type { Block } from '../../core/blocks/block.ts'
import type { Page } from '../page/page.ts'
import { blockRules, STYLESHEET } from './stylesheet.ts'
import { themeCss } from './theme.ts'

// On someone else's page, the scheme, the font and the colour of text are that page's, except on our own backgrounds.
const AS_GUEST =
  ':root{display:contents;color-scheme:inherit;--eb-font:initial;font-family:var(--eb-font)}' +
  'eb-region{display:contents}.eb-card,.eb-hero,.eb-note{color:var(--eb-text)}'

/** The stylesheet for blocks inside an `eb-scope` element, which reaches nothing outside one. It is all ASCII. */
export function scopedStyles({ site }: Page, blocks: Iterable<Block>, css = ''): string {
  const rules = STYLESHEET + AS_GUEST + blockRules(blocks) + themeCss({ ...site.theme, scheme: undefined }) + css
  const ascii = rules.replace(/\P{ASCII}/gu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)
  return `@scope(eb-scope){${ascii.replaceAll(':root', ':scope')}}`
}
