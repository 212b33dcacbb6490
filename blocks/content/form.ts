import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'
import { listAt, own } from '../../src/core/values/values.ts'
import { GOAL_PATH, goalLink, TARGET_PARAM } from '../../src/experiments/model/goal.ts'
import { FormField, formField } from './form-field.ts'
import { goalFacts, LinkGoal } from './with-goal.ts'

export const form = defineBlock({
  type: 'form',
  category: 'content',
  description: 'Labelled fields, whose answers are sent to an address of your own.',
  replaceable: true,
  input: field.titled(
    'Form',
    v.strictObject({
      action: field.titled('Send to', field.url({ printed: true }), { help: 'The address that receives the answers.' }),
      method: field.titled('How it is sent', v.optional(v.picklist(['post', 'get']), 'post'), {
        choices: { post: 'POST: as a message', get: 'GET: in the address, as a search is' },
        more: true,
      }),
      fields: field.titled('Fields', v.array(field.titled('Field', FormField))),
      submit: field.titled('Label of the button', v.optional(field.text(), 'Send')),
      goal: LinkGoal,
    }),
  ),
  facts: (properties, { action, fields }) => ({
    ...goalFacts(properties, 'action'),
    loads: { 'form-action': action },
    warnings: listAt(fields).flatMap(fieldWarning),
  }),
  html({ action, method, fields, submit, goal }) {
    const shown = fields.filter(({ type }) => type !== 'hidden')
    const isOneLine = shown.length === 1 && !['textarea', 'radio', 'checkbox'].includes(shown[0]?.type ?? '')
    const role = method === 'get' && shown.some(({ type }) => type === 'search') && 'search'
    // A browser replaces the query of a form that it sends by GET.
    const target = goal && method === 'get' && html`<input type="hidden" name="${TARGET_PARAM}" value="${action}">`
    const address = !goal ? action : target ? GOAL_PATH + goal : goalLink(goal, action)
    return html`<form class="eb-form${isOneLine && ' eb-one-line'}" action="${address}" method="${method}" role="${role}">${target}${fields.map(
      formField,
    )}<button class="eb-button">${submit}</button></form>`
  },
  css: `.eb-form{display:grid;gap:1.1rem;max-inline-size:34rem;margin-block:1.5rem}\
.eb-one-line{grid-template-columns:minmax(0,1fr) auto;align-items:end;gap:.6rem}\
.eb-form label>span,.eb-form legend{display:block;margin-block-end:.3rem;padding:0;font-size:.95rem;font-weight:600}\
.eb-form fieldset{margin:0;padding:0;border:0}\
.eb-form span+*{display:block;inline-size:100%;min-block-size:2.9rem;padding:.5rem .8rem;font:inherit;color:inherit;\
background:var(--eb-surface);border:1px solid color-mix(in srgb,var(--eb-muted) 75%,var(--eb-bg));\
border-radius:min(var(--eb-radius),.75rem);outline-offset:1px}\
.eb-form textarea{resize:vertical}.eb-form ::placeholder{color:var(--eb-muted)}\
.eb-form select{appearance:none;padding-inline-end:2.2rem}.eb-form label:has(select){position:relative}\
.eb-form label:has(select)::after{content:"";position:absolute;inset-inline-end:1rem;inset-block-end:1.3rem;inline-size:.5em;\
block-size:.5em;border:solid var(--eb-muted);border-width:0 2px 2px 0;rotate:45deg;pointer-events:none}\
.eb-form :user-invalid{border-color:light-dark(#b3261e,#ffb4ab)}\
.eb-choice{display:flex;align-items:start;gap:.6rem;padding-block:.15rem}\
.eb-choice input{flex:none;inline-size:1.15rem;block-size:1.7rem;margin:0;accent-color:var(--eb-accent-text)}\
.eb-form button{justify-self:start;min-block-size:2.9rem;margin:0;padding-block:0;font:inherit;font-weight:600;cursor:pointer}`,
})

function fieldWarning(written: unknown): string[] {
  const [name, type] = [own(written, 'name'), own(written, 'type')]
  if (name === undefined || type === 'hidden') return []
  if (own(written, 'label') === undefined) return [`The field "${name}" has no "label", so visitors see its name`]
  const lacksOptions = (type === 'select' || type === 'radio') && own(written, 'options') === undefined
  return lacksOptions ? [`The field "${name}" has no "options" to choose from`] : []
}
