import { describeFault, formatPath, messageOf, ValidationError } from '../../core/faults/errors.ts'
import { enforce, LIMITS, overLimit } from '../../core/limits/limits.ts'
import { createLogger } from '../../core/logging/log.ts'
import { nestsTooDeeply, numberAt, own, type Properties } from '../../core/values/values.ts'
import type { PageOptions } from '../../render/page/parse-page.ts'
import { type ParsedPage, parsePage, withBlocks } from '../../render/page/parse-page.ts'
import { flowsOf } from '../../render/page/references.ts'
import { compilePlan, type Plan, type PlanOptions } from '../../render/plan/plan.ts'
import type { Locale } from '../../render/site/translations.ts'
import { directUses } from '../../site/checks/references.ts'
import type { Revisions } from '../revisions.ts'
import { FragmentPlans } from './fragment-plans.ts'
import type { Parsed } from './key-cache.ts'
import { LocalisedPlans } from './localised-plans.ts'
import type { SiteIndex } from './site-index.ts'

/** What the text under a page's key turned out to be. Without a plan, it is no page at all. */
export interface StoredPage {
  plan: Plan | undefined
  /** Whether some of its blocks could not be read. */
  hasGaps: boolean
  /** The revisions of the flows that it runs, by name. */
  flows: Record<string, number | undefined>
  /** Set if it uses a partial or a flow: the list of revisions that it is known to agree with. */
  revisions: Revisions | undefined
  settingsRevision: number
  localised: LocalisedPlans
  fragments: FragmentPlans
  /** While its newer partials cannot be read: when to try again. */
  retryAt?: number
}

/** Where a page finds what it includes. */
export interface Includes {
  index: SiteIndex
  revisions(): Promise<Revisions>
  partial(name: string, revision: number | undefined): Promise<string | null>
}

// Measured on the benchmark's page, and rounded up.
const BYTES_PER_BLOCK = 2500
const PARTIALS_PER_ROUND = 100

const log = createLogger('page')

/** Compiles a page from KV. Anyone may have put it there, so as much of it is served as can be. */
export async function openStoredPage(
  text: string,
  route: string,
  includes: Includes,
  options: PlanOptions,
): Promise<Parsed<StoredPage>> {
  const stored = orNothing(route, () => withBlocks(parseStored(text)))
  const { _partials: copies, _revisions: copied, _flows: pinned, ...document } = stored ?? {}
  const { settings, settingsRevision } = includes.index
  const revisions = copies || pinned || settings.layout ? await includes.revisions() : undefined
  const fetched = new Map<string, unknown>()
  const copyOf = (name: string): unknown =>
    (numberAt(revisions?.partials, name) ?? 0) > (numberAt(copied, name) ?? 0) ? undefined : own(copies, name)
  const partials = (name: string): unknown => copyOf(name) ?? fetched.get(name)
  const parseIn = (locale?: Locale): ParsedPage => parseServable({ ...document, route }, { partials, settings, locale })
  const parse = (): ParsedPage | undefined => orNothing(route, parseIn)

  let parsed = stored && parse()
  let size = text.length
  for (let round = 0; parsed && round < LIMITS.depth.max; round++) {
    const lacking = parsed.page.partials.filter((name) => !copyOf(name) && !fetched.has(name))
    if (lacking.length === 0) break
    await Promise.all(
      lacking.slice(0, PARTIALS_PER_ROUND).map(async (name) => {
        const partial = await includes.partial(name, numberAt(revisions?.partials, name))
        size += partial?.length ?? 0
        fetched.set(name, readPartial(partial))
      }),
    )
    parsed = parse()
  }
  for (const fault of parsed?.faults ?? []) {
    log.error('Part of a stored page is left out', { route, path: formatPath(fault.path), error: fault.message })
  }
  const plan = parsed && (await compilePlan(parsed.page, options).catch((error: unknown) => giveUp(route, error)))
  const newest = (name: string): number | undefined =>
    Math.max(numberAt(pinned, name) ?? 0, numberAt(revisions?.flows, name) ?? 0) || undefined
  const flows = Object.fromEntries((plan ? flowsOf(plan.page) : []).map(({ name }) => [name, newest(name)]))
  const bytes = plan ? 2 * size + 4 * plan.spent.text + BYTES_PER_BLOCK * plan.analysis.blocks.size : 0
  const compileIn = (locale: Locale): Promise<Plan> => {
    const localised = parseIn(locale)
    // A translation must not cost the page a block, as one that is too long for its field would.
    const isWhole = localised.faults.length <= (parsed?.faults.length ?? 0)
    if (!isWhole)
      log.error('A translation breaks a block, so the page is shown as written', { route, language: locale.language })
    return compilePlan((isWhole ? localised : parseIn({ ...locale, translations: new Map() })).page, options)
  }
  const localised = new LocalisedPlans(compileIn, bytes + 12_000)
  const fragments = new FragmentPlans(options, bytes + 12_000)
  const includesItself = (): boolean => Boolean(plan && directUses(plan.page).some(({ kind }) => kind === 'partials'))
  return {
    value: { plan, hasGaps: Boolean(parsed?.faults.length), flows, revisions, settingsRevision, localised, fragments },
    bytes: bytes + 12_000,
    release() {
      plan?.cases.release()
      localised.release()
      fragments.release()
    },
    // Nothing announces a change to the partials of a page that was written straight into KV.
    volatile: fetched.size > 0 && !copies && (!settings.layout || includesItself()),
  }
}

/** Whether a partial or a flow that the page uses has another revision than when the page was compiled. */
export function isOutdated({ plan, flows, revisions }: StoredPage, live: Revisions): boolean {
  const differs = (kind: 'partials' | 'flows') => (name: string) =>
    numberAt(live[kind], name) !== numberAt(revisions?.[kind], name)
  return Boolean(plan?.page.partials.some(differs('partials'))) || Object.keys(flows).some(differs('flows'))
}

function parseServable(document: Properties, options: PageOptions): ParsedPage {
  const parsed = parsePage(document, options)
  if (!parsed.servable) throw new ValidationError(parsed.faults.map(describeFault).join('; '))
  return parsed
}

function orNothing<T>(route: string, read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    return giveUp(route, error)
  }
}

function readPartial(text: string | null | undefined): unknown {
  try {
    return text ? withBlocks(parseStored(text)).blocks : undefined
  } catch {
    // The page then reports the partial as missing.
    return undefined
  }
}

function parseStored(text: string): unknown {
  enforce('linkedBytes', text.length)
  const document: unknown = JSON.parse(text.replace(/^\uFEFF/, ''))
  if (nestsTooDeeply(document, -2)) throw new ValidationError(overLimit('nesting'))
  return document
}

function giveUp(route: string, error: unknown): undefined {
  log.error('The stored text is not a page', { route, error: messageOf(error) })
  return undefined
}
