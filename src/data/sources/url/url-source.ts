import * as v from 'valibot'
import { field } from '../../../core/blocks/field.ts'
import { placeholderText } from '../../../core/placeholders/fill.ts'
import { type Placeholder, type Template, templateVars } from '../../../core/placeholders/parse.ts'
import { percentDecoded } from '../../../core/text/spelling.ts'
import { numberAt, textAt } from '../../../core/values/values.ts'
import { templateAt } from '../../query/amount.ts'
import type { DataSourceDefinition } from '../data-source.ts'

export const DEFAULT_TTL = 60

/** The JSON at an address whose host is written out. */
export const urlSource: DataSourceDefinition = {
  key: 'url',
  entries: {
    url: field.titled('Fetch from an address', v.string(), {
      help: 'One that answers with JSON, in place of a dataset.',
      more: true,
    }),
    pick: field.titled(
      'Part of the answer',
      v.optional(
        v.pipe(
          v.string(),
          v.regex(/^[^.{}[\]]+(\.[^.{}[\]]+)*$/, 'Expected a path such as "data.items" or "results.0"'),
        ),
      ),
      { help: 'Such as data.items.', more: true },
    ),
    ttl: field.titled('Reuse the answer for', v.optional(v.pipe(v.number(), v.integer(), v.minValue(0))), {
      help: 'A minute by default.',
      control: 'duration',
      more: true,
    }),
  },
  create(fields, path, faults) {
    const written = textAt(fields, 'url')
    const template = written === undefined ? undefined : templateAt(written, [...path, 'url'], faults)
    const message = template && addressFault(template)
    if (message) faults.push({ path: [...path, 'url'], message })
    const vars = templateVars(template ?? [])
    const ttl = numberAt(fields, 'ttl') ?? DEFAULT_TTL
    const asked = { pick: textAt(fields, 'pick') ?? '', ttl, isChosen: vars.length > 0 }
    return {
      vars,
      maxAge: ttl,
      open(host, variables) {
        const url = template && !message && fillAddress(template, (part) => placeholderText(part, variables))
        return url ? host.url?.({ ...asked, url }) : undefined
      },
    }
  },
}

function addressFault(template: Template): string | undefined {
  const [start] = template
  const host = template.length > 1 ? /^https?:\/\/[^\s/?#\\]+[/?]/i : /^https?:\/\/[^\s/?#\\]/i
  if (typeof start !== 'string' || !host.test(start))
    return 'Expected an http or https address whose host is written out. Placeholders may follow the "/" after it'
  if (template.some((part) => typeof part !== 'string' && /\|\s*urlencode\s*}}$/i.test(part.source)))
    return 'Values are encoded here already, so "urlencode" would do it twice'
  const url = URL.parse(fillAddress(template, () => 'x') ?? '')
  if (!url || url.hash) return 'Expected a valid address, with no "#", "." or ".." part'
  return url.username || url.password
    ? 'A page cannot hold a password. Put a header into EDGEBLOCKS_DATA_HEADERS'
    : undefined
}

/** `undefined` if a value would lead to another place than the author meant: a list instead of its item, or a parent. */
function fillAddress(template: Template, textOf: (placeholder: Placeholder) => string): string | undefined {
  let url = ''
  for (const part of template) {
    const text = typeof part === 'string' ? part : encodeURIComponent(textOf(part).toWellFormed())
    if (text === '' && !url.includes('?')) return undefined
    url += text
  }
  // Some servers decode a slash, or drop what follows a semicolon, before they resolve the dots.
  const path = url
    .replace(/\?.*/s, '')
    .replace(/%(25)*(2e|2f|3b|5c)/gi, (_escape, _nested, code: string) => percentDecoded(`%${code}`))
  return /[/\\]\.\.?([/\\;]|$)/.test(path) ? undefined : url
}
