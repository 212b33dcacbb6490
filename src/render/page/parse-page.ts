import * as v from 'valibot'
import { allBlocks, ownVars } from '../../core/blocks/block.ts'
import { field } from '../../core/blocks/field.ts'
import { isBlockConfig, type PartialSource, TreeParser } from '../../core/blocks/tree-parser.ts'
import { AUDIENCE } from '../../core/conditions/condition.ts'
import { type Fault, MOST_FAULTS } from '../../core/faults/errors.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import { toFaults, unknownKeys } from '../../core/faults/validate.ts'
import { LIMITS, overLimit } from '../../core/limits/limits.ts'
import { defaultRoute, NOT_FOUND_ROUTE, normaliseRoute, routeFault, routeParams } from '../../core/paths/route.ts'
import { deepFreeze, isRecord, type Properties } from '../../core/values/values.ts'
import { parseBinding } from '../../data/query/binding.ts'
import { parseContextRule } from '../context/context-rule.ts'
import { languagePrefix } from '../site/language-paths.ts'
import { HeadSchema, ThemeSchema } from '../site/look.ts'
import type { Settings } from '../site/settings.ts'
import { NO_SETTINGS } from '../site/settings.ts'
import { parseSiteVariables } from '../site/site-variables.ts'
import { type Locale, translate } from '../site/translations.ts'
import { languageLinks } from './address.ts'
import { parseHead } from './head.ts'
import { HeadKeysSchema } from './head-keys.ts'
import { parseText } from './head-value.ts'
import type { Page } from './page.ts'
import { LanguageSchema, MappingSchema, NameSchema, parseNamed } from './sections.ts'

export const PAGE_FORMAT = 1

export const PageSchema = v.object({
  $schema: v.optional(v.string()),
  format: v.optional(v.literal(PAGE_FORMAT, `This version reads pages of format ${PAGE_FORMAT}`)),
  route: field.titled('Address', v.optional(v.string()), {
    help: 'Such as /offer. In /teas/:sku, the part with a colon stands for any value.',
  }),
  overlay: field.titled('Change a page of the existing site', v.optional(v.boolean()), {
    help: 'Makes this an overlay on the page that your existing site has at this address.',
    more: true,
  }),
  title: field.titled('Title', v.optional(v.string()), { help: 'For the browser’s tab and for search engines.' }),
  description: field.titled('Description', v.optional(v.string()), { help: 'For search engines and link previews.' }),
  ...HeadKeysSchema.entries,
  lang: field.titled('Written in', v.optional(LanguageSchema), {
    help: 'The language of a page that has only one.',
    control: 'language',
    more: true,
  }),
  languages: field.titled(
    'Offered in',
    v.optional(v.pipe(v.array(field.titled('Language', LanguageSchema, { control: 'language' })), v.nonEmpty())),
    { help: 'In place of the site’s languages. The page is written in the first.', more: true },
  ),
  cache: field.titled(
    'Caching',
    v.optional(
      v.strictObject({
        maxAge: field.titled('Browsers may reuse the page for', v.pipe(v.number(), v.safeInteger(), v.minValue(0)), {
          help: 'A change can take this long to show.',
          control: 'duration',
        }),
      }),
    ),
    { more: true },
  ),
  layout: field.titled(
    'Layout',
    v.optional(v.union([NameSchema, v.literal(false)], 'Expected the name of a partial, or false')),
    { help: 'The partial that goes around the page.' },
  ),
  theme: field.titled('Theme', v.optional(ThemeSchema), { help: 'In place of the site’s.', more: true }),
  head: field.titled('Icon, styles and scripts', v.optional(HeadSchema), {
    help: 'In place of the site’s.',
    more: true,
  }),
  vars: v.optional(MappingSchema),
  context: v.optional(MappingSchema),
  data: v.optional(
    v.pipe(
      MappingSchema,
      v.check((data) => Object.keys(data).length <= LIMITS.bindings.max, overLimit('bindings')),
    ),
  ),
  blocks: v.custom<unknown>((blocks) => Array.isArray(blocks) || isRecord(blocks), 'Expected a list of blocks'),
})

export interface ParsedPage {
  /** As much of the page as is sound. */
  page: Page
  faults: Fault[]
  warnings: Fault[]
  /** Whether every fault is one that serving can go on without, such as a single bad block. */
  servable: boolean
}

export interface PageOptions {
  /** Gives the default route. */
  name?: string
  partials?: PartialSource
  settings?: Settings
  /** Set for a partial on its own, whose audiences are checked with the pages that include it. */
  isPartial?: boolean
  /** Without one, the page is in its first language. */
  locale?: Locale
  /** Told of each text that could be translated. */
  onText?(text: string): void
}

/** A bare block or list of blocks is a page too. */
export function isBare(document: unknown): boolean {
  return (
    Array.isArray(document) ||
    isBlockConfig(document) ||
    (isRecord(document) && 'type' in document && !('blocks' in document))
  )
}

/** A page or partial as an object with `blocks`. */
export function withBlocks(document: unknown): Properties {
  if (isBare(document)) return { blocks: [document].flat() }
  return isRecord(document) ? document : {}
}

/** Parses a page document, and finds all of its faults. */
export function parsePage(document: unknown, options: PageOptions = {}): ParsedPage {
  const { name = 'index', partials, settings = NO_SETTINGS, locale, onText } = options
  const source = withBlocks(document)
  const { issues = [] } = v.safeParse(PageSchema, source)
  const faults = toFaults(issues)
  // Fields with a fault are left at their defaults, so that the rest can still be checked.
  const sound = Object.entries(source).filter(([key]) => !faults.some(({ path }) => path[0] === key))
  const fields = v.parse(PageSchema, { blocks: [], ...Object.fromEntries(sound) })
  const route = parseRoute(fields.route ?? defaultRoute(name), name, faults)
  // A route that could not be read has unknown params, and a message about one could be untrue.
  const params =
    faults.some(({ path }) => path[0] === 'route') && fields.route === undefined ? undefined : routeParams(route)
  const languages = fields.languages ?? (fields.lang ? [fields.lang] : (settings.languages ?? []))
  const inLanguage = (text: string, isInPartial = false): string => {
    onText?.(text)
    return locale && (isInPartial || locale.language !== languages[0]) ? translate(locale, text) : text
  }
  const header = {
    route,
    output: fields.overlay ? ('overlay' as const) : ('document' as const),
    title: parseText(fields.title && inLanguage(fields.title), ['title'], faults),
    description: parseText(fields.description && inLanguage(fields.description), ['description'], faults),
    languages,
    limitsLanguage: fields.languages !== undefined || (!fields.lang && settings.languages !== undefined),
    site: { ...settings, theme: { ...settings.theme, ...fields.theme }, head: { ...settings.head, ...fields.head } },
    siteVariables: parseSiteVariables(settings),
    linkPrefix: languagePrefix(settings, locale?.language ?? languages[0]),
    maxAge: fields.cache?.maxAge ?? 0,
    data: parseNamed(fields.data, 'data', faults, (binding, path) => parseBinding(binding, path, faults)),
    vars: parseNamed(fields.vars, 'vars', faults, deepFreeze),
    context: parseNamed(fields.context, 'context', faults, (rule, path) =>
      parseContextRule(deepFreeze(rule), params, path, faults),
    ),
  }
  faults.push(...orderFaults(header.data, Object.keys(fields.data ?? {})))
  inheritVariables(header)
  const head = fields.overlay ? [] : parseHead(header, fields, faults)
  const servable = faults.length === 0
  const parser = new TreeParser(partials, locale || onText ? inLanguage : undefined, () => languageLinks(header))
  const own = isBare(document) ? parser.blocks(document, []) : parser.blocks(fields.blocks, ['blocks'])
  const layoutName = fields.overlay ? undefined : (fields.layout ?? settings.layout)
  const framed = layoutName ? parser.layout(layoutName, own, ['layout']) : undefined
  const blocks = framed?.blocks ?? own
  const layout =
    layoutName && framed ? { name: layoutName, isOwn: Boolean(fields.layout), mainIndex: framed.mainIndex } : undefined
  faults.push(...unknownKeys(source, Object.keys(PageSchema.entries), []), ...parser.faults.slice(0, MOST_FAULTS))
  if (blocks.reduce((sum, { total }) => sum + total, 0) > LIMITS.renderedBlocks.max) {
    faults.push({ path: ['blocks'], message: overLimit('renderedBlocks') })
  }
  const page = { ...header, head, blocks, content: own, layout, partials: [...parser.partials.keys()] }
  if (!options.isPartial) faults.push(...unknownAudiences(page))
  return { page, faults, warnings: parser.warnings, servable }
}

/** Adds the site's `context` and `vars`, but for the names that the page defines in any way. */
function inheritVariables(page: Pick<Page, 'route' | 'data' | 'vars' | 'context' | 'siteVariables'>): void {
  const defined = new Set([
    ...page.data.keys(),
    ...page.vars.keys(),
    ...page.context.keys(),
    ...routeParams(page.route),
  ])
  const { vars, context } = page.siteVariables
  for (const [name, value] of vars) if (!defined.has(name)) page.vars.set(name, value)
  for (const [name, rule] of context) if (!defined.has(name)) page.context.set(name, rule)
}

function unknownAudiences({ blocks, site, siteVariables }: Page): Fault[] {
  const isUnknown = (name: string): boolean =>
    name.startsWith(AUDIENCE) && !siteVariables.audiences.has(name.slice(AUDIENCE.length))
  if (!blocks.some(({ vars }) => [...vars].some(isUnknown))) return []
  return [...allBlocks(blocks)].flatMap(({ parts }) =>
    [...(parts.when?.vars ?? []), ...parts.expressions.flatMap((expression) => [...ownVars(expression)])]
      .filter(isUnknown)
      .map((name) => ({
        path: parts.path,
        message: unknownName('audience', name.slice(AUDIENCE.length).toLowerCase(), Object.keys(site.audiences ?? {})),
      })),
  )
}

function orderFaults(data: Page['data'], written: string[]): Fault[] {
  const names = [...data.keys()]
  return [...data.values()].flatMap(({ vars }, index) =>
    names
      .slice(index)
      .filter((name) => vars.has(name))
      .map((name) => ({
        path: ['data', written[index] ?? '', 'where'],
        message: `"${name.toLowerCase()}" is not bound until later`,
      })),
  )
}

function parseRoute(route: string, name: string, faults: Fault[]): string {
  const misplaced = name === '404' && route !== NOT_FOUND_ROUTE
  const message = misplaced ? 'The page named 404 has no route of its own' : routeFault(route)
  if (message) faults.push({ path: ['route'], message })
  return normaliseRoute(route)
}
