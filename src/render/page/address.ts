import { ParsedText } from '../../core/blocks/parsed-text.ts'
import { NOT_FOUND_ROUTE, splitPath } from '../../core/paths/route.ts'
import { PAGE_LANGUAGE } from '../../core/placeholders/filters.ts'
import type { Placeholder, Template } from '../../core/placeholders/parse.ts'
import { toText } from '../../core/values/to-text.ts'
import type { Properties } from '../../core/values/values.ts'
import { negotiateLanguage } from '../context/language.ts'
import { PATH_LANGUAGE } from '../context/sources.ts'
import { languagePrefix, splitLanguage } from '../site/language-paths.ts'
import { findVariable, type PageScope, RAW_PARAM } from './find-variable.ts'

/** A page in one of its languages. */
export interface Alternate {
  language: string
  address: Template
}

/**
 * The path of a page, with the query values that it cannot be served without. It is made from the route and not from
 * the request's path, so it is known for a whole case wherever the params are.
 */
export function addressOf(page: PageScope, prefix = page.linkPrefix, language?: string): Template {
  const route = page.route === NOT_FOUND_ROUTE ? '/' : page.route
  const languageParam = languageParamOf(page)
  const address: Template = []
  // A route may have a language's prefix written into it.
  let text = splitLanguage(page.site, route) ? '' : prefix
  for (const segment of splitPath(route)) {
    const param = /^:(\w+)/.exec(segment)?.[1]?.toUpperCase()
    if (!param) text += `/${encode(segment)}`
    else if (language && param === languageParam) text += `/${language}`
    else {
      const name = findVariable(page, param).origin === 'param' ? param : RAW_PARAM + param
      // The rest of a path may be empty, and then takes its slash with it.
      const lead = segment.endsWith('*') && (text || address.length > 0) ? '/' : ''
      const write = segment.endsWith('*') ? (rest: string) => rest && lead + encodePath(rest) : encode
      address.push(lead ? text : `${text}/`, printed(name, `path${lead}${segment}`, write))
      text = ''
    }
  }
  address.push(text || (address.length > 0 ? '' : '/'))
  for (const [index, [name, key]] of neededQuery(page).entries()) {
    address.push(`${index ? '&' : '?'}${encode(key)}=`, printed(name, 'query', encode))
  }
  return address.filter((part) => part !== '')
}

/** The page in each language that has an address of its own. */
export function alternatesOf(page: PageScope): Alternate[] {
  const { languages, site } = page
  if (languageParamOf(page)) return languages.map((language) => ({ language, address: addressOf(page, '', language) }))
  const isByPath = findVariable(page, 'LANGUAGE').sources.includes(PATH_LANGUAGE) && !splitLanguage(site, page.route)
  if (!isByPath) return []
  const unprefixed = negotiateLanguage(site.languages?.[0] ?? '', languages)
  return languages.flatMap((language) => {
    const prefix = languagePrefix(site, language)
    return prefix || language === unprefixed ? { language, address: addressOf(page, prefix) } : []
  })
}

/** The properties that a page gives a language switch. */
export function languageLinks(page: PageScope): Properties {
  const links = alternatesOf(page).map(({ language, address }) => ({ language, url: new ParsedText(address) }))
  // A layout's switch is rightly empty on a page in one language, and an empty list would be warned of.
  if (links.length < 2 && page.site.languagePaths) return {}
  return {
    links,
    current: new ParsedText([printed(PAGE_LANGUAGE, 'language', (language) => language)]),
  }
}

/** The name in the query that a variable is read from. */
export function queryKeyOf(page: PageScope, name: string): string | undefined {
  const labels = findVariable(page, name).sources.map(({ label }) => label)
  return labels.find((label) => label.startsWith('query:'))?.slice('query:'.length)
}

/** The variables that decide whether a binding finds the row without which there is no such page. */
export function rowDeciders({ data }: PageScope): Set<string> {
  const names = new Set<string>()
  for (const [name, binding] of [...data].reverse()) {
    const isNeeded = binding.one && !binding.optional
    if (isNeeded || names.has(name)) for (const read of binding.vars) names.add(read)
  }
  return names
}

function neededQuery(page: PageScope): [name: string, key: string][] {
  if (page.route === NOT_FOUND_ROUTE) return []
  const required = [...page.context].flatMap(([name, rule]) => (rule.required ? name : []))
  return [...new Set([...required, ...rowDeciders(page)])].flatMap((name): [string, string][] => {
    const key = queryKeyOf(page, name)
    return key ? [[name, key]] : []
  })
}

function languageParamOf(page: PageScope): string | undefined {
  return page.limitsLanguage ? findVariable(page, 'LANGUAGE').sources[0]?.param : undefined
}

/** @param place Tells apart the ways to print one variable. */
function printed(root: string, place: string, write: (value: string) => string): Placeholder {
  return {
    root,
    path: [],
    filters: [{ reads: [], apply: (value) => write(toText(value)) }],
    source: `${place} ${root}`,
  }
}

function encodePath(path: string): string {
  return path.split('/').filter(Boolean).map(encode).join('/')
}

function encode(text: string): string {
  return encodeURIComponent(text.toWellFormed())
}
