import type { Condition } from '../../core/conditions/condition.ts'
import { AUDIENCE } from '../../core/conditions/condition.ts'
import { byteLength, LIMITS, overLimit } from '../../core/limits/limits.ts'
import { routeParams } from '../../core/paths/route.ts'
import { PAGE_LANGUAGE } from '../../core/placeholders/filters.ts'
import { toInstant } from '../../core/text/instant.ts'
import { spelledBoolean } from '../../core/text/spelling.ts'
import { toText } from '../../core/values/to-text.ts'
import { applyRule, type ContextRule } from '../context/context-rule.ts'
import { findOffered, negotiateLanguage } from '../context/language.ts'
import { builtInSource, PATH_LANGUAGE, paramSource, querySource, type Source } from '../context/sources.ts'
import { BadRequestError, type Visitor } from '../context/visitor.ts'
import type { Page } from './page.ts'

/** The parts of a page that define its variables. */
export type PageScope = Omit<Page, 'content' | 'blocks' | 'layout' | 'partials' | 'head'>

/** Before a param's name, gives its value even if the page defines that name otherwise. No placeholder can spell it. */
export const RAW_PARAM = 'PARAM:'

/** A name that a page reads, tied to the one place that defines it. */
export interface PageVariable {
  name: string
  origin: 'data' | 'context' | 'vars' | 'param' | 'builtin' | 'query' | 'audience'
  /** All of the request that it can depend on. */
  sources: Source[]
  /** For an audience: the variables that decide it, and the instants at which it changes by itself. */
  audience?: { reads: PageVariable[]; clock: Condition['clock'] }
  /** Whether it is the same for everyone, for as long as the page is. */
  constant: boolean
  /** @throws BadRequestError if a required value is missing, or a value is too long. */
  read(visitor: Visitor): unknown
}

/** Looks a name up in the page's sections, in their order of precedence. */
export function findVariable(page: PageScope, name: string): PageVariable {
  if (name === PAGE_LANGUAGE) return pageLanguage(page)
  if (name.startsWith(AUDIENCE)) return audience(page, name)
  if (name.startsWith(RAW_PARAM)) return requested(name, 'param', paramSource(name.slice(RAW_PARAM.length)))
  const variable = findDefinition(page, name)
  const isSupplied = variable.origin === 'param' || variable.origin === 'context'
  return name === 'LANGUAGE' && page.limitsLanguage && isSupplied ? limitedToOffered(page, variable) : variable
}

/** Whether the path names a language that the page does not offer, so that there is no such page. */
export function namesOtherLanguage(page: PageScope, params: ReadonlyMap<string, string>): boolean {
  if (!page.limitsLanguage || params.size === 0) return false
  return findDefinition(page, 'LANGUAGE').sources.some(
    ({ param }) => param && !findOffered(params.get(param), page.languages),
  )
}

function findDefinition(page: PageScope, name: string): PageVariable {
  // Its rows are put in before the page renders. What its condition reads counts as read by the page.
  if (page.data.has(name))
    return { name, origin: 'data', sources: [], constant: false, read: (visitor) => visitor.standIns?.get(name) }
  const rule = page.context.get(name)
  if (rule) {
    const read = (visitor: Visitor): unknown => readDeclared(name, rule, visitor)
    const sources = rule.memory ? [...rule.sources, rule.memory.source] : rule.sources
    return { name, origin: 'context', sources, constant: false, read }
  }
  if (page.vars.has(name)) return fixed(name, 'vars', page.vars.get(name))
  if (routeParams(page.route).includes(name)) return requested(name, 'param', paramSource(name))
  const builtIn = builtInSource(name)
  if (builtIn && name === 'LANGUAGE') return language(page.languages, page.site.languagePaths ? PATH_LANGUAGE : builtIn)
  if (builtIn) return name === 'NOW' ? now(builtIn) : requested(name, 'builtin', builtIn)
  return name.startsWith('_') ? fixed(name, 'query', undefined) : requested(name, 'query', querySource(name))
}

/** An audience reads the site's variables, whatever the page calls by their names, so it has the same members everywhere. */
function audience(page: PageScope, name: string): PageVariable {
  const { vars, context, audiences } = page.siteVariables
  const condition = audiences.get(name.slice(AUDIENCE.length))
  if (!condition) return fixed(name, 'audience', false)
  const languages = page.site.languages ?? []
  const site = { ...page, route: '/', data: new Map(), vars, context, languages, limitsLanguage: languages.length > 0 }
  const reads = [...condition.vars].map((read) => findVariable(site, read))
  return {
    name,
    origin: 'audience',
    sources: reads.flatMap(({ sources }) => sources),
    audience: { reads, clock: condition.clock },
    constant: false,
    read: (visitor) =>
      spelledBoolean(visitor.standIns?.get(name)) ??
      condition.test({ get: (wanted) => reads.find((variable) => variable.name === wanted)?.read(visitor) }),
  }
}

function fixed(name: string, origin: PageVariable['origin'], value: unknown): PageVariable {
  return { name, origin, sources: [], constant: true, read: (visitor) => visitor.standIns?.get(name) ?? value }
}

function requested(name: string, origin: PageVariable['origin'], source: Source): PageVariable {
  const read = (visitor: Visitor): unknown => visitor.standIns?.get(name) ?? readSource(source, visitor, false)
  return { name, origin, sources: [source], constant: false, read }
}

function language(offered: string[], source: Source): PageVariable {
  const name = 'LANGUAGE'
  if (offered.length === 1) return fixed(name, 'builtin', offered[0])
  const read = (visitor: Visitor): unknown =>
    negotiateLanguage(toText(visitor.standIns?.get(name) ?? source.read(visitor, false)), offered) ?? 'en'
  return { name, origin: 'builtin', sources: [source], constant: false, read }
}

/** A language that is not offered is treated like a value outside `oneOf`, with the first as the last resort. */
function limitedToOffered({ languages, context }: PageScope, variable: PageVariable): PageVariable {
  const rule = context.get(variable.name)
  const mustBeOffered = rule?.required || variable.sources.every(({ param }) => param)
  const read = (visitor: Visitor): unknown => {
    const value = variable.read(visitor)
    const offered = findOffered(value, languages)
    if (!offered && value !== undefined && mustBeOffered)
      throw new BadRequestError(`The value "language" must be one of ${languages.join(', ')}`)
    return offered ?? findOffered(rule?.default, languages) ?? languages[0]
  }
  return { ...variable, read }
}

function pageLanguage(page: PageScope): PageVariable {
  const variable = findVariable(page, 'LANGUAGE')
  const varies = page.languages.length > 1 || (page.languages.length === 0 && variable.origin !== 'builtin')
  if (!varies) return fixed(PAGE_LANGUAGE, 'builtin', page.languages[0] ?? 'en')
  const read = (visitor: Visitor): unknown => visitor.standIns?.get(PAGE_LANGUAGE) ?? variable.read(visitor) ?? 'en'
  return { ...variable, name: PAGE_LANGUAGE, origin: 'builtin', read }
}

function now(source: Source): PageVariable {
  const read = (visitor: Visitor): unknown => {
    const standIn = visitor.standIns?.get('NOW')
    if (standIn && toInstant(standIn) === undefined)
      throw new BadRequestError('The value "now" must be a time, such as "2026-12-24T18:00:00+01:00"')
    return source.read(visitor, false)
  }
  return { name: 'NOW', origin: 'builtin', sources: [source], constant: false, read }
}

function readDeclared(name: string, rule: ContextRule, visitor: Visitor): unknown {
  let raw = visitor.standIns?.get(name)
  for (const source of rule.sources) raw ??= readSource(source, visitor, rule.type === 'list')
  const value = applyRule(rule, raw) ?? (rule.memory && applyRule(rule, rule.memory.source.read(visitor, false)))
  if (value !== undefined || !rule.required) return value ?? rule.default
  const expected = rule.oneOf ? `one of ${rule.oneOf.join(', ')}` : `a ${rule.type ?? 'string'}`
  const problem = raw === undefined ? 'is required' : `must be ${expected}`
  throw new BadRequestError(
    `The value "${name.toLowerCase()}" (${rule.sources.map(({ label }) => label).join(' or ')}) ${problem}`,
  )
}

/** An empty value counts as absent. */
function readSource(source: Source, visitor: Visitor, wantsList: boolean): unknown {
  const value = source.read(visitor, wantsList) ?? undefined
  const { max } = LIMITS.requestValueBytes
  if (typeof value === 'string' && value.length * 3 > max && byteLength(value) > max) {
    throw new BadRequestError(`${overLimit('requestValueBytes')}: ${source.label}`)
  }
  return value === '' ? undefined : value
}
