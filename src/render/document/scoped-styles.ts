import type { Block } from '../../core/blocks/block.ts'
import type { Page } from '../page/page.ts'
import { blockRules, STYLESHEET } from './stylesheet.ts'
import { themeCss } from './theme.ts'

// On someone else's page, the scheme, the font and the colour of text are that page's, except on our own backgrounds.
// Many a dark page does not say that it is dark, so the other colours on its background are mixed from that of its text.
const AS_GUEST = `
:root{display:contents;overflow-wrap:break-word;color-scheme:inherit;--eb-font:initial;font-family:var(--eb-font);
--eb-muted:color-mix(in srgb,currentColor 75%,transparent);--eb-line:color-mix(in srgb,currentColor 18%,transparent)}
@supports(color:oklch(from currentColor l c h)){:root{
--eb-accent-text:color-mix(in oklab,oklch(from var(--eb-accent) .6 calc(c*2) h),oklch(from currentColor clamp(.3,(l - .66)*9999,1) 0 0/1))}
.eb-button:not(.eb-secondary){--eb-accent-text:oklch(from var(--eb-accent) .52 c h)}}
eb-region{display:contents}.eb-card,.eb-hero,.eb-note,.eb-form span+*,.eb-form ::after{color:var(--eb-text)}.eb-quote b{color:inherit}
`.replaceAll('\n', '')

const REM_LENGTH = /(?<=[\s:,(/*])[\d.]+rem\b/g

/** The stylesheet for blocks inside an `eb-scope` element, which reaches nothing outside one. It is all ASCII. */
export function scopedStyles({ site }: Page, blocks: Iterable<Block>, css = ''): string {
  const rules =
    withRemFloor(STYLESHEET + blockRules(blocks)) + AS_GUEST + themeCss({ ...site.theme, scheme: undefined }) + css
  const ascii = rules.replace(/\P{ASCII}/gu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)
  return `@scope(eb-scope){${ascii.replaceAll(':root', ':scope')}}`
}

/** Many pages make a rem 10px to ease their own sums, which would shrink the blocks. A larger one is obeyed. */
function withRemFloor(css: string): string {
  return css.replace(REM_LENGTH, (length) => `max(${length},${Number.parseFloat(length) * 16}px)`)
}
