import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

export const teaTin = defineBlock({
  type: 'tea_tin',
  category: 'shop',
  description: 'Draws a tin of tea, so that the shop needs no photographs.',
  input: v.object({
    label: field.titled('Label', field.text()),
    colour: field.titled('Colour', v.pipe(v.string(), v.hexColor()), { control: 'colour' }),
  }),
  html: ({ label, colour }) => html`<svg class="tin" viewBox="0 0 320 220" aria-hidden="true">
<rect width="320" height="220" rx="12" fill="${colour}" opacity=".16"/>
<ellipse cx="160" cy="193" rx="70" ry="7" opacity=".14"/>
<rect x="104" y="48" width="112" height="144" rx="9" fill="${colour}"/>
<rect x="112" y="56" width="9" height="128" rx="4" fill="#fff" opacity=".2"/>
<rect x="99" y="30" width="122" height="28" rx="7" fill="#cdb98a"/>
<rect x="104" y="58" width="112" height="4" opacity=".16"/>
<rect x="104" y="90" width="112" height="70" fill="#fbf7ec"/>
<path d="M150 124q-2-22 22-24q2 22-17 23l10-15-15 19z" fill="${colour}"/>
<text x="160" y="146" text-anchor="middle" font-size="13" fill="#2b2a26">${label}</text>
</svg>`,
  css: '.tin{display:block;width:100%;font-family:var(--eb-heading-font)}',
})
