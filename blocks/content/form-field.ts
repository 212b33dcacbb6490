import { field, type Html, html } from 'edgeblocks'
import * as v from 'valibot'

const TYPES = [
  'text',
  'search',
  'email',
  'tel',
  'url',
  'number',
  'date',
  'time',
  'textarea',
  'select',
  'radio',
  'checkbox',
  'hidden',
] as const

const Option = v.union([
  v.string(),
  v.strictObject({
    value: field.titled('Value that is sent', v.string()),
    label: field.titled('Label', field.translated(v.string())),
  }),
])

export const FormField = v.strictObject({
  name: field.titled('Name', v.pipe(v.string(), v.nonEmpty()), {
    help: 'What the answer is called when it is sent, such as email.',
  }),
  label: field.titled('Label', v.optional(field.text()), { help: 'What visitors read.' }),
  type: field.titled('Kind of answer', v.optional(v.picklist(TYPES), 'text'), {
    choices: {
      text: 'A line of text',
      search: 'Words to search for',
      email: 'An email address',
      tel: 'A phone number',
      url: 'A web address',
      number: 'A number',
      date: 'A date',
      time: 'A time',
      textarea: 'Several lines',
      select: 'One option, from a menu',
      radio: 'One option, from buttons',
      checkbox: 'A box to tick',
      hidden: 'Hidden from the visitor',
    },
  }),
  value: field.titled('Filled in with', v.optional(field.translated(field.text(), false)), { more: true }),
  placeholder: field.titled('Example', v.optional(field.text()), {
    help: 'Shown in grey while the field is empty.',
    more: true,
  }),
  options: field.titled('Options', v.optional(v.array(field.titled('Option', Option))), {
    help: 'For a menu or buttons.',
  }),
  required: field.titled('Must be filled in', v.optional(v.boolean())),
  checked: field.titled('Ticked from the start', v.optional(v.boolean()), { more: true }),
  autocomplete: field.titled('Browser fills in', v.optional(v.string()), {
    help: 'What the browser may offer, such as email or postal-code.',
    more: true,
  }),
})

type FormField = v.InferOutput<typeof FormField>

/** A field inside its label, so that it needs no id, and a page can hold the same form twice. */
export function formField(input: FormField): Html {
  const { name, label = name, type, value, checked } = input
  const required = input.required && ''
  if (type === 'hidden') return html`<input type="hidden" name="${name}" value="${value}">`
  if (type === 'checkbox')
    return html`<label class="eb-choice"><input type="checkbox" name="${name}" value="${value}" checked="${checked && ''}" required="${required}">${label}</label>`
  if (type !== 'radio') return html`<label><span>${label}</span>${control(input)}</label>`
  return html`<fieldset><legend>${label}</legend>${choices(input).map(
    (choice) =>
      html`<label class="eb-choice"><input type="radio" name="${name}" value="${choice.value}" checked="${choice.isChosen && ''}" required="${required}">${choice.label}</label>`,
  )}</fieldset>`
}

function control(input: FormField): Html {
  const { name, type, value, placeholder, autocomplete } = input
  const required = input.required && ''
  if (type === 'textarea')
    return html`<textarea name="${name}" rows="5" placeholder="${placeholder}" autocomplete="${autocomplete}" required="${required}">${value}</textarea>`
  if (type === 'select')
    return html`<select name="${name}" autocomplete="${autocomplete}" required="${required}"><option value="">${placeholder}</option>${choices(
      input,
    ).map(
      (choice) => html`<option value="${choice.value}" selected="${choice.isChosen && ''}">${choice.label}</option>`,
    )}</select>`
  return html`<input type="${type}" name="${name}" value="${value}" step="${type === 'number' && 'any'}" placeholder="${placeholder}" autocomplete="${autocomplete}" required="${required}">`
}

function choices({ options = [], value }: FormField): { value: string; label: string; isChosen: boolean }[] {
  // `String` throws for a value that is not known ahead of time, and the block is then built with the real one.
  const chosen = value === undefined ? undefined : String(value)
  return options
    .map((option) => (typeof option === 'string' ? { value: option, label: option } : option))
    .map((option) => ({ ...option, isChosen: option.value === chosen }))
}
