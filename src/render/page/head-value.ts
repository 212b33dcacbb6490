import { type Fault, messageOf, type Path } from '../../core/faults/errors.ts'
import { hasDotSegment } from '../../core/paths/route.ts'
import { fillTemplate, placeholderText, placeholderValue } from '../../core/placeholders/fill.ts'
import { lonePlaceholder, parseTemplate, type Template, templateVars } from '../../core/placeholders/parse.ts'
import { isRecord } from '../../core/values/values.ts'
import type { Variables } from '../../core/variables/variables.ts'
import { NO_SITE_URL } from '../document/written-origin.ts'

/** A value in the head, with the variables that it depends on. */
export interface HeadValue<T> {
  vars: string[]
  read(variables: Variables): T
}

export function parseText(text: string | undefined, path: Path, faults: Fault[]): Template {
  try {
    return parseTemplate(text ?? '')
  } catch (error) {
    faults.push({ path, message: messageOf(error) })
    return []
  }
}

/** JSON with placeholders. A lone one keeps its type, and is left out if it has no value. */
export function jsonValue(written: unknown, path: Path, faults: Fault[]): HeadValue<unknown> {
  if (typeof written === 'string') {
    const template = parseText(written, path, faults)
    const lone = lonePlaceholder(template)
    return {
      vars: templateVars(template),
      read: (variables) => (lone ? placeholderValue(lone, variables) : fillTemplate(template, variables)),
    }
  }
  if (!isRecord(written) && !Array.isArray(written)) return { vars: [], read: () => written }
  const isList = Array.isArray(written)
  const items = Object.entries(written).map(([key, item], index) => ({
    key,
    ...jsonValue(item, [...path, isList ? index : key], faults),
  }))
  return {
    vars: items.flatMap(({ vars }) => vars),
    read(variables) {
      const entries = items.map(({ key, read }) => [key, read(variables)]).filter(([, value]) => value !== undefined)
      return isList ? entries.map(([, value]) => value) : Object.fromEntries(entries)
    },
  }
}

/**
 * An http, https or relative URL; `undefined` if it is empty or of another kind. A placeholder at the start is a URL
 * itself. A later one is encoded, so that it stays in the path or in its query value.
 * @param keepsSlashes Whether a value in the path may hold several segments.
 */
export function urlValue(template: Template, keepsSlashes: boolean): HeadValue<string | undefined> {
  const [start] = template
  const isOnSite = typeof start === 'string' && /^\/(?!\/)/.test(start)
  return {
    vars: templateVars(template),
    read(variables) {
      let url = ''
      for (const part of template) {
        const text = typeof part === 'string' ? part : placeholderText(part, variables).toWellFormed()
        if (typeof part === 'string' || part === start) url += text
        else if (!/[?#]/.test(url) && hasDotSegment(text)) return undefined
        else
          url +=
            keepsSlashes && !/[?#]/.test(url) ? text.replace(/[?#\\\s]/g, encodeURIComponent) : encodeURIComponent(text)
      }
      if (isOnSite) return url.replace(/^\/+/, '/')
      return url && /^https?:$/.test(URL.parse(url, NO_SITE_URL)?.protocol ?? '') ? url : undefined
    },
  }
}

/** Some elements of the head, as markup. */
export interface HeadPart extends HeadValue<string> {
  /** The key of the page or of the settings that it comes from. */
  key: string
}
