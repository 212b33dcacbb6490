import { byteLength, LIMITS, overLimit } from '../../core/limits.ts'
import { toText } from '../../core/placeholders/to-text.ts'
import { BadRequestError, BUILT_INS, type Source, type Visitor } from '../visitor.ts'
import { applyRule, type ContextRule } from './context-rule.ts'
import { negotiateLanguage } from './language.ts'
import type { Page } from './page.ts'
import { routeParams } from './route.ts'

/** A name that a page reads, tied to the one place that defines it. */
export interface PageVariable {
  name: string
  origin: 'data' | 'context' | 'vars' | 'param' | 'builtin' | 'query'
  /** All of the request that it can depend on. */
  sources: Source[]
  /** Whether it is the same for everyone, for as long as the page is. */
  constant: boolean
  /** @throws BadRequestError if a required value is missing, or a value is too long. */
  read(visitor: Visitor): unknown
}

/** Looks a name up in the page's sections, in their order of precedence. */
export function findVariable(page: Page, name: string): PageVariable {
  // Its rows are put in before the page renders. What its condition reads counts as read by the page.
  if (page.data.has(name))
    return { name, origin: 'data', sources: [], constant: false, read: (visitor) => visitor.standIns?.get(name) }
  const rule = page.context.get(name)
  if (rule) {
    const read = (visitor: Visitor): unknown => readDeclared(name, rule, visitor)
    return { name, origin: 'context', sources: rule.sources, constant: false, read }
  }
  if (page.vars.has(name)) return fixed(name, 'vars', page.vars.get(name))
  if (routeParams(page.route).includes(name)) return requested(name, { kind: 'param', name })
  const builtIn = BUILT_INS.find((known) => known === name)
  if (builtIn === 'LANGUAGE') return language(page.languages)
  if (builtIn) return requested(name, { kind: 'builtin', name: builtIn })
  return name.startsWith('_') ? fixed(name, 'query', undefined) : requested(name, { kind: 'query', name })
}

function fixed(name: string, origin: PageVariable['origin'], value: unknown): PageVariable {
  return { name, origin, sources: [], constant: true, read: (visitor) => visitor.standIns?.get(name) ?? value }
}

function requested(name: string, source: Source & { kind: 'param' | 'query' | 'builtin' }): PageVariable {
  const read = (visitor: Visitor): unknown => visitor.standIns?.get(name) ?? readSource(source, visitor, false)
  return { name, origin: source.kind, sources: [source], constant: false, read }
}

function language(offered: string[]): PageVariable {
  const name = 'LANGUAGE'
  if (offered.length === 1) return fixed(name, 'builtin', offered[0])
  const source: Source = { kind: 'builtin', name }
  const read = (visitor: Visitor): unknown =>
    negotiateLanguage(toText(visitor.standIns?.get(name) ?? visitor.read(source)), offered) ?? 'en'
  return { name, origin: 'builtin', sources: [source], constant: false, read }
}

function readDeclared(name: string, rule: ContextRule, visitor: Visitor): unknown {
  let raw = visitor.standIns?.get(name)
  for (const source of rule.sources) raw ??= readSource(source, visitor, rule.type === 'list')
  const value = raw === undefined ? undefined : applyRule(rule, raw)
  if (value !== undefined || !rule.required) return value ?? rule.default
  const expected = rule.oneOf ? `one of ${rule.oneOf.join(', ')}` : `a ${rule.type ?? 'string'}`
  const problem = raw === undefined ? 'is required' : `must be ${expected}`
  throw new BadRequestError(
    `The value "${name.toLowerCase()}" (${rule.sources.map(describeSource).join(' or ')}) ${problem}`,
  )
}

/** An empty value counts as absent. Of a repeated query value the first counts, unless a list is wanted. */
function readSource(source: Source, visitor: Visitor, wantsList: boolean): unknown {
  const found = visitor.read(source) ?? undefined
  const value: unknown =
    source.kind === 'query' && Array.isArray(found) ? (wantsList ? found.join(',') : found[0]) : found
  const { max } = LIMITS.requestValueBytes
  if (typeof value === 'string' && value.length * 3 > max && byteLength(value) > max) {
    throw new BadRequestError(`${overLimit('requestValueBytes')}: ${describeSource(source)}`)
  }
  return value === '' ? undefined : value
}

export function describeSource({ kind, name }: Source): string {
  return `${kind}:${kind === 'cookie' || kind === 'jwt' ? name : name.toLowerCase()}`
}
