import { defineBlock, field, type Html, html } from 'edgeblocks'
import * as v from 'valibot'

const Link = v.strictObject({
  label: field.titled('Label', field.text()),
  href: field.titled('Link to', field.url({ printed: true })),
})

export const nav = defineBlock({
  type: 'nav',
  category: 'content',
  description: 'A row of links, after the logo and the name of the site.',
  input: field.titled(
    'Navigation',
    v.strictObject({
      brand: field.titled('Name of the site', v.optional(Link)),
      logo: field.titled('Logo', v.optional(field.url({ printed: true, media: 'image' })), {
        help: 'Shown before the name.',
      }),
      links: field.titled('Links', v.array(field.titled('Link', Link))),
      children: field.titled('Blocks inside', v.optional(field.blocks()), {
        help: 'Shown after the links, such as a language switch.',
      }),
      label: field.titled('Name for screen readers', v.optional(field.text(), 'Main'), { more: true }),
    }),
  ),
  html({ brand, logo, links, children, label }) {
    const picture = logo && html`<img class="eb-logo" src="${logo}" alt="">`
    return html`<nav class="eb-nav" aria-label="${label}">${brand ? anchor(brand, picture) : picture}<ul>${links.map(
      (link) => html`<li>${anchor(link)}</li>`,
    )}</ul>${children}</nav>`
  },
  css: `.eb-logo{block-size:2rem;inline-size:auto}.eb-nav>a:has(.eb-logo){display:flex;align-items:center;gap:.6rem}\
.eb-nav>:first-child:has(+ul+*){margin-inline-end:auto}`,
})

function anchor({ label, href }: v.InferOutput<typeof Link>, picture?: Html | ''): Html {
  return html`<a href="${href}">${picture}${label}</a>`
}
