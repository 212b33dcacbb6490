import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { parseTemplate } from '../../core/placeholders/parse.ts'
import { writtenOrigin } from '../document/written-origin.ts'

const NUMBER = String.raw`(\d+(\.\d+)?|\.\d+)`
const CHANNEL = `${NUMBER}(%|deg)?`
const COLOUR = new RegExp(
  String.raw`^(#([\da-fA-F]{3}){1,2}|(rgb|hsl)\(${CHANNEL}(, ?${CHANNEL}){2}\)|(rgb|hsl|oklch)\(${CHANNEL}( ${CHANNEL}){2}\))$`,
)
const LENGTH = new RegExp(`^(0|${NUMBER}(px|rem|em))$`)
// Any letters, but of ASCII nothing that could end a CSS string, a declaration or the style element.
const FAMILY = /^\s*(["']?)[\w\u00a1-\uffff][\w .\-\u00a1-\uffff]*\1\s*$/

// YAML reads an unquoted #4f2ae0 as a comment.
const EXPECTED_COLOUR = 'Expected a colour in quotes, such as "#4f2ae0", "rgb(79 42 224)" or "oklch(0.47 0.25 280)"'
const EXPECTED_LENGTH = 'Expected a length, such as "8px" or "0.5rem"'

export const ThemeSchema = v.strictObject({
  accent: field.titled(
    'Accent colour',
    v.optional(v.pipe(v.string(EXPECTED_COLOUR), v.regex(COLOUR, EXPECTED_COLOUR))),
    {
      help: 'The colour of buttons and links, such as #4f2ae0. Readable shades are derived from it.',
      control: 'colour',
    },
  ),
  font: field.titled(
    'Font',
    v.optional(
      v.pipe(
        v.string(),
        v.check(
          (font) => font.split(',').every((family) => FAMILY.test(family)),
          'Expected the names of fonts, such as "Inter" or "Georgia, serif"',
        ),
      ),
    ),
    { help: 'Such as Inter. One that visitors may not have needs a stylesheet that loads it.' },
  ),
  radius: field.titled(
    'Roundness of corners',
    v.optional(v.pipe(v.string(EXPECTED_LENGTH), v.regex(LENGTH, EXPECTED_LENGTH))),
    { help: 'Such as 8px.' },
  ),
  scheme: field.titled('Light or dark', v.optional(v.picklist(['auto', 'light', 'dark'])), {
    choices: { auto: 'As each visitor’s device prefers', light: 'Always light', dark: 'Always dark' },
  }),
})

export type Theme = v.InferOutput<typeof ThemeSchema>

const hasSoundPlaceholders = v.rawCheck<string>(({ dataset, addIssue }) => {
  try {
    if (dataset.typed) parseTemplate(dataset.value)
  } catch (error) {
    addIssue({ message: messageOf(error) })
  }
})

/** A URL in the head, which may have placeholders. */
export function headUrl(media?: 'image'): v.OptionalSchema<v.GenericSchema<string>, undefined> {
  return v.optional(
    v.pipe(
      field.url({ media }),
      v.check(
        (url) => /^(\/|https?:\/\/|\{\{)/i.test(url),
        'Expected a path that starts with "/", or an address that starts with "https://"',
      ),
      hasSoundPlaceholders,
    ),
  )
}

const CodeUrl = v.pipe(
  v.string(),
  v.check(
    (url) => writtenOrigin(url) !== undefined && /^(\/|https?:\/\/)/i.test(url),
    'Expected a path that starts with "/", or an address whose host is written out',
  ),
  hasSoundPlaceholders,
)

export const HeadSchema = v.strictObject({
  icon: field.titled('Icon', headUrl('image'), { help: 'Shown in the browser’s tab.' }),
  image: field.titled('Picture for link previews', headUrl('image'), {
    help: 'For pages that have none of their own.',
  }),
  stylesheets: field.titled('Stylesheets', v.optional(v.array(field.titled('Stylesheet', CodeUrl))), {
    help: 'Loaded after the built-in one.',
    more: true,
  }),
  scripts: field.titled('Scripts', v.optional(v.array(field.titled('Script', CodeUrl))), {
    help: 'Run once the page is read.',
    more: true,
  }),
})
