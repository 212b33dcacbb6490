import type { Block } from '../../core/blocks/block.ts'

// Black or white, whichever contrasts more with a colour: 0.179 is the luminance at which both do equally.
const CONTRASTING = 'clamp(0,(.179 - .2126*r - .7152*g - .0722*b)*9999,1)'

/**
 * The default look. It is inlined in every page, so it stays small; its variables are the theme.
 * A site sets one accent for both schemes, so the colours of text in it and on it are derived from it.
 */
export const STYLESHEET = `
:root{color-scheme:light dark;
--eb-bg:light-dark(#fbfaf7,#151716);--eb-surface:light-dark(#fff,#1e2120);--eb-text:light-dark(#1d2420,#eceeea);
--eb-muted:light-dark(#565f59,#a9b1ab);--eb-line:light-dark(#e2e0d8,#333936);--eb-accent:light-dark(#1f6148,#8fd3b0);
--eb-on-accent:light-dark(#fff,#10231a);--eb-tint:color-mix(in srgb,var(--eb-accent) 9%,var(--eb-bg));
--eb-font:system-ui,sans-serif;--eb-heading-font:var(--eb-font);--eb-radius:14px;--eb-width:68rem;
--eb-accent-text:var(--eb-accent)}
@supports(color:oklch(from light-dark(red,red) l c h)){:root{
--eb-accent-text:light-dark(oklch(from var(--eb-accent) min(l,.46) c h),oklch(from var(--eb-accent) max(l,.78) c h));
--eb-on-accent:color(from var(--eb-accent) srgb-linear ${CONTRASTING} ${CONTRASTING} ${CONTRASTING})}}
*{box-sizing:border-box}
body{margin:0;background:var(--eb-bg);color:var(--eb-text);font:1.0625rem/1.6 var(--eb-font);overflow-wrap:break-word}
main{max-width:var(--eb-width);margin:auto;padding:0 1.25rem 3rem}
h1,h2,h3,h4{font-family:var(--eb-heading-font);line-height:1.15;margin:1em 0 .5em;text-wrap:balance}
h1{font-size:clamp(2rem,5.5vw,3.25rem)}h2{font-size:1.75rem}p:empty{display:none}
a{color:var(--eb-accent-text)}:focus-visible{outline:2px solid var(--eb-accent-text);outline-offset:3px}
img,svg{max-width:100%;height:auto}pre,.eb-table{overflow:auto}
table{width:100%;border-collapse:collapse}caption{text-align:start;font-weight:600;padding:.5rem 0}
th,td{padding:.6rem 0;padding-inline-end:1rem;border-bottom:1px solid var(--eb-line);text-align:start}
.eb-center{text-align:center}.eb-right{text-align:end}.eb-muted,figcaption{color:var(--eb-muted)}
.eb-lines{white-space:pre-wrap}.eb-note{background:var(--eb-tint);border-radius:var(--eb-radius);padding:.75rem 1.1rem}
.eb-nav,.eb-nav ul{display:flex;flex-wrap:wrap;align-items:center;gap:.5rem 1.4rem;margin:0;padding:0;list-style:none}
.eb-nav{justify-content:space-between;padding:1.25rem 0}.eb-nav a{color:inherit;text-decoration:none}
.eb-nav a:hover{text-decoration:underline}.eb-nav>a{font:700 1.35rem var(--eb-heading-font)}
.eb-hero{display:flex;flex-wrap:wrap;align-items:center;gap:2rem;padding:clamp(1.5rem,6vw,4rem);
background:var(--eb-tint);border-radius:calc(var(--eb-radius)*1.7)}
.eb-hero>*{flex:2 1 14rem;min-width:0}.eb-hero>:first-child{flex:3 1 20rem}.eb-hero h1{margin-top:0}
.eb-lead{font-size:1.2rem;color:var(--eb-muted)}.eb-section{margin:3rem 0}
.eb-button{display:inline-block;margin-top:.5rem;margin-inline-end:.6rem;padding:.6rem 1.35rem;
border:1px solid var(--eb-accent-text);
border-radius:2rem;background:var(--eb-accent);color:var(--eb-on-accent);font-weight:600;text-decoration:none}
.eb-secondary{background:none;color:var(--eb-accent-text)}
.eb-grid{display:grid;gap:1.25rem;margin:1.25rem 0;
grid-template-columns:repeat(auto-fill,minmax(min(100%,max(14rem,100%/var(--n,3) - 1.25rem)),1fr))}
.eb-cols-1{--n:1}.eb-cols-2{--n:2}.eb-cols-4{--n:4}
.eb-card{position:relative;padding:1.25rem;background:var(--eb-surface);border:1px solid var(--eb-line);
border-radius:var(--eb-radius)}.eb-card:has(h3 a:hover){border-color:var(--eb-accent-text)}
.eb-card h3{margin:0;font-size:1.25rem}.eb-card *+h3{margin-top:1rem}.eb-card p{margin:.5rem 0 0}
.eb-card h3 a{color:inherit;text-decoration:none}.eb-card h3 a::after{content:"";position:absolute;inset:0}
.eb-card :not(h3)>a,.eb-card>a{position:relative}
`.replaceAll('\n', '')

/** The rules that the types of these blocks add. */
export function blockRules(blocks: Iterable<Block>): string {
  return [...new Set([...blocks].map(({ parts }) => parts.definition.css ?? ''))].join('')
}
