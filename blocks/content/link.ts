import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'
import { goalLink } from '../../src/experiments/model/goal.ts'
import { goalFacts, LinkGoal } from './with-goal.ts'

export const link = defineBlock({
  type: 'link',
  category: 'content',
  description: 'A text link.',
  input: v.strictObject({ label: field.text(), href: field.url({ printed: true }), goal: LinkGoal }),
  facts: (properties) => goalFacts(properties, 'href'),
  html: ({ label, href, goal }) =>
    html`<a href="${goal ? goalLink(goal, href) : href}" rel="${goal && 'nofollow'}">${label}</a>`,
})
