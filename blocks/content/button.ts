import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'
import { goalLink } from '../../src/experiments/model/goal.ts'
import { goalFacts, LinkGoal } from './with-goal.ts'

export const button = defineBlock({
  type: 'button',
  category: 'content',
  description: 'A link that looks like a button.',
  input: field.titled(
    'Button',
    v.strictObject({
      label: field.titled('Label', field.text()),
      href: field.titled('Link to', field.url({ printed: true }), {
        help: 'A path such as /shop, or a whole address.',
      }),
      variant: field.titled('Style', v.optional(v.picklist(['primary', 'secondary'])), {
        choices: { '': 'Filled (default)', primary: 'Filled', secondary: 'Outlined' },
      }),
      goal: LinkGoal,
    }),
  ),
  facts: (properties) => goalFacts(properties, 'href'),
  html: ({ label, href, variant, goal }) =>
    html`<a class="eb-button${variant === 'secondary' && ' eb-secondary'}" href="${goal ? goalLink(goal, href) : href}" rel="${goal && 'nofollow'}">${label}</a>`,
})
