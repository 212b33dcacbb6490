import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import { isRecord, type Properties } from '../../core/values/values.ts'
import { headUrl } from '../site/look.ts'

const EXPECTED_NOINDEX = 'Expected true, false or one placeholder'

/** The keys of a page that only its head shows. */
export const HeadKeysSchema = v.object({
  image: field.titled('Picture for link previews', headUrl('image')),
  canonical: field.titled('Address for search engines', headUrl(), {
    help: 'The canonical address, if it is not the page’s own.',
    more: true,
  }),
  noindex: field.titled(
    'Hide from search engines',
    v.optional(v.union([v.boolean(), v.pipe(v.string(), v.regex(/^\{\{.*\}\}$/, EXPECTED_NOINDEX))], EXPECTED_NOINDEX)),
  ),
  jsonLd: field.titled(
    'Structured data',
    v.optional(
      v.custom<Properties | Properties[]>(
        (data) => [data].flat().every(isRecord),
        'Expected an object, or a list of them',
      ),
    ),
    { help: 'JSON-LD, for search engines.', more: true },
  ),
})

export type HeadKeys = v.InferOutput<typeof HeadKeysSchema>
