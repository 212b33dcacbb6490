import * as v from 'valibot'
import { defineBlock } from '../../src/core/blocks/define-block.ts'
import { field } from '../../src/core/blocks/field.ts'
import { isSafeUrl } from '../../src/core/html/escape.ts'
import { isSupportedSelector } from '../../src/core/html/selector.ts'
import type { Properties } from '../../src/core/values/values.ts'
import { mapValues } from '../../src/core/values/values.ts'
import { PLACES, regionMarkup } from '../../src/render/overlay/region-markup.ts'

// A list of what is allowed, since frameworks run the values of attributes that HTML knows nothing of.
const PLAIN =
  'alt class content dir disabled height hidden id lang open placeholder rel role sizes target title value width'
const WITH_URL = ['action', 'href', 'poster', 'src', 'srcset']
const NAMES = [...PLAIN.split(' '), ...WITH_URL].sort()

const Attributes = v.pipe(
  v.record(
    v.pipe(
      v.string(),
      v.check(
        (name) => NAMES.includes(name) || /^(aria|data)-[a-z\d-]+$/.test(name),
        `Expected one of ${NAMES.join(', ')}, or a name that starts with "aria-" or "data-"`,
      ),
    ),
    v.nullable(v.union([v.string(), v.number(), v.boolean()])),
  ),
  v.check(
    (all) => WITH_URL.every((name) => isSafeUrl(String(all[name] ?? ''))),
    'Expected an http, https, mailto, tel or relative URL',
  ),
)

export const region = defineBlock({
  type: 'region',
  category: 'logic',
  description: 'In an overlay: puts blocks at an element of your existing page, or sets its text or attributes.',
  replaceable: true,
  input: field.titled(
    'Region',
    v.strictObject({
      select: field.titled(
        'Selector',
        field.fixed(
          v.pipe(
            v.string(),
            v.check(
              isSupportedSelector,
              'Expected a CSS selector of tags, #ids, .classes, [attributes], :nth-child(), :nth-of-type() and :not(), joined by spaces or ">"',
            ),
          ),
        ),
        { help: 'A CSS selector. The first element that matches is changed.' },
      ),
      place: field.titled('Where it goes', v.optional(field.fixed(v.picklist(PLACES)), 'inside'), {
        choices: {
          inside: 'As the element’s content',
          start: 'At the start of the element',
          end: 'At the end of the element',
          before: 'Before the element',
          after: 'After the element',
          instead: 'In place of the element',
        },
      }),
      children: field.titled('Blocks inside', v.optional(field.blocks())),
      text: field.titled('Text', v.optional(field.text()), {
        help: 'Plain text in place of blocks, in the page’s own style.',
      }),
      attributes: field.titled('Attributes', v.optional(field.fixed(Attributes)), {
        help: 'Attributes to set on the element. Null takes one away.',
      }),
      isolate: field.titled('Keep apart from the page', v.optional(field.fixed(v.boolean())), {
        help: 'Keeps the page’s styles and scripts away from the blocks.',
      }),
    }),
  ),
  facts: (properties) => ({ region: String(properties.select), warnings: warningsOf(properties) }),
  html({ select, place, children, text, attributes = {}, isolate }) {
    const blocks = isolate ? 'isolated blocks' : 'blocks'
    // With nothing to put there, "instead" takes the element away.
    const holds = children ? blocks : text !== undefined || place === 'instead' ? 'text' : undefined
    return regionMarkup({ select, place, holds, attributes: mapValues(attributes, attributeText) }, children ?? text)
  },
})

/** An attribute such as `hidden` counts by being there, while `aria-` and `data-` ones spell their booleans. */
function attributeText(value: string | number | boolean | null, name: string): string | null {
  if (typeof value === 'boolean' && !name.includes('-')) return value ? '' : null
  return value === null ? null : String(value)
}

function warningsOf(properties: Properties): string[] {
  const has = (key: string): boolean => key in properties
  if (has('children') && has('text')) return ['It has "children", so its "text" is not shown']
  if (has('isolate') && properties.isolate && !has('children')) return ['"isolate" is for "children", and it has none']
  const changes = has('children') || has('text') || has('attributes') || properties.place === 'instead'
  return changes ? [] : ['It changes nothing. Give it "children", "text" or "attributes"']
}
