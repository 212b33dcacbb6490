import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'
import { goalLink } from '../../src/experiments/model/goal.ts'
import { goalFacts, LinkGoal } from './with-goal.ts'

export const link = defineBlock({
  type: 'link',
  category: 'content',
  description: 'A text link.',
  input: field.titled(
    'Link',
    v.strictObject({
      label: field.titled('Label', field.text()),
      href: field.titled('Link to', field.url({ printed: true }), {
        help: 'A path such as /shop, or a whole address.',
      }),
      goal: LinkGoal,
    }),
  ),
  facts: (properties) => goalFacts(properties, 'href'),
  html: ({ label, href, goal }) =>
    html`<a href="${goal ? goalLink(goal, href) : href}" rel="${goal && 'nofollow'}">${label}</a>`,
})
