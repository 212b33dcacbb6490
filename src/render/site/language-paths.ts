import { escapeText, unescapeText } from '../../core/html/escape.ts'

/** The settings that give each language its own paths. */
export interface LanguagePaths {
  languages?: string[]
  languagePaths?: boolean
}

/** What the paths of a language start with: nothing for the first, and for a site without `languagePaths`. */
export function languagePrefix({ languages = [], languagePaths }: LanguagePaths, language: string | undefined): string {
  const index = languagePaths ? languages.findIndex((tag) => tag.toLowerCase() === language?.toLowerCase()) : -1
  return index > 0 ? `/${languages[index]}` : ''
}

/** Every prefix that `splitLanguage` knows, the first language's too. */
export function allPrefixes({ languages = [], languagePaths }: LanguagePaths): string[] {
  return languagePaths ? languages.map((tag) => `/${tag}`) : []
}

/** The language that a path starts with, in any letter case, and the path without it. */
export function splitLanguage(
  { languages, languagePaths }: LanguagePaths,
  path: string,
): { language: string; path: string } | undefined {
  if (!languagePaths) return undefined
  const end = path.indexOf('/', 1)
  const first = path.slice(1, end < 0 ? undefined : end).toLowerCase()
  const language = languages?.find((tag) => tag.length === first.length && tag.toLowerCase() === first)
  return language ? { language, path: end < 0 ? '/' : path.slice(end) } : undefined
}

/** A path of the site, in a language's own spelling. */
export function withPrefix(prefix: string, path: string): string {
  return prefix && /^\/(?![^?#])/.test(path) ? prefix + path.slice(1) : prefix + path
}

/** Like `withPrefix`, but a link that already starts with a language is left alone. It may have a query or a fragment. */
export function prefixedOnce(settings: LanguagePaths, prefix: string, link: string): string {
  return splitLanguage(settings, link.replace(/[?#].*/s, '')) ? link : withPrefix(prefix, link)
}

// Text is escaped, so these match only real attributes and real JSON keys.
const IN_HTML =
  /(<(?:a|form)\s(?![^>]*\b(?:hreflang=|method="post"))[^>]*?(?<=\s|<a\s)(?:href|action)=")(\/(?![/_\\])[^"]*)/g
// Where a link or a GET form with a goal leads. See `goalLink`.
const IN_GOAL_LINK = /(<a\s[^>]*?href="\/_goal\/[^"?]+\?_to=)(%2F(?!%2F|%5C|_)[^"]*)/g
const IN_GOAL_FORM = /(<input type="hidden" name="_to" value=")(\/(?![/_\\])[^"]*)/g
const IN_JSON = /((?<!\\)"(?:href|action)":")(\/(?![/_\\])[^"]*)(?="(?!,"method":"post"))/g

/** Gives the links within the site a language's prefix. One that has a prefix already, or an `hreflang`, is left alone, and so is a form that posts to the team's own endpoint. */
export function linkPrefixer(settings: LanguagePaths, prefix: string, isJson: boolean): (text: string) => string {
  if (!prefix) return (text) => text
  const plain = (_whole: string, before: string, path: string): string => before + prefixedOnce(settings, prefix, path)
  const encoded = (_whole: string, before: string, path: string): string =>
    before + escapeText(encodeURIComponent(prefixedOnce(settings, prefix, decodeURIComponent(unescapeText(path)))))
  if (isJson) return (text) => text.replace(IN_JSON, plain)
  return (text) => text.replace(IN_HTML, plain).replace(IN_GOAL_FORM, plain).replace(IN_GOAL_LINK, encoded)
}
