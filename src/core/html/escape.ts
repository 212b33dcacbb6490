import { toJson } from '../values/to-text.ts'

const SPECIAL = /[&<>"']/
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }
const CHARACTERS = Object.fromEntries(Object.entries(ENTITIES).map(([character, entity]) => [entity, character]))
const SAFE_SCHEMES = new Set(['http', 'https', 'mailto', 'tel'])

/** For the text of an element and for a quoted attribute. */
export function escapeText(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character) : text
}

/** Undoes `escapeText`. */
export function unescapeText(escaped: string): string {
  return escaped.replace(/&(?:amp|lt|gt|quot|#39);/g, (entity) => CHARACTERS[entity] ?? entity)
}

/** Whether a URL is relative or has a scheme that cannot run code. */
export function isSafeUrl(url: string): boolean {
  const end = url.search(/[:/?#]/)
  return end < 0 || url[end] !== ':' || SAFE_SCHEMES.has(url.slice(0, end).trim().toLowerCase())
}

/** For an attribute that holds a URL. An unsafe one becomes a link to nowhere. */
export function escapeUrl(url: string, following = ''): string {
  return isSafeUrl(url + following) ? escapeText(url) : '#'
}

/** For a value inside a script element: JSON that cannot close the element or open a comment. */
export function escapeScript(value: unknown): string {
  return toJson(value).replace(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
