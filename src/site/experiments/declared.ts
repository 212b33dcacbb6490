import { allBlocks, type Block, blocksIn } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { fingerprint } from '../../core/text/fingerprint.ts'
import { dig, isRecord, numberAt, own, textAt } from '../../core/values/values.ts'
import type { Declared, DeclaredExperiment } from '../../experiments/model/definition.ts'
import { NO_COUNTERS } from '../../experiments/model/goal.ts'
import { writtenOrigin } from '../../render/document/written-origin.ts'
import { findVariable } from '../../render/page/find-variable.ts'
import type { Page } from '../../render/page/page.ts'
import { countValues } from '../../render/plan/cases.ts'
import { isInPartial } from '../checks/references.ts'
import type { SiteView } from '../definition.ts'

const MOST_SEGMENTS = 20

/** The experiments and goal links that a document has itself, and what is wrong with any of them. */
export function declaredIn(page: Page, document: unknown, isPartial: boolean): { declared: Declared; faults: Fault[] } {
  const declared: Declared = { experiments: [], targets: [] }
  const faults: Fault[] = []
  for (const block of allBlocks(page.blocks)) {
    const { experiment, goalLink } = factsOf(block)
    const { path } = block.parts
    const refuse = (message: string, ...keys: string[]): number =>
      faults.push({ path: [...path, 'properties', ...keys], message })
    // A partial's segment is a variable of each page that includes it.
    const segmentName = experiment?.isLive && !isPartial ? segmentOf(block) : undefined
    if (segmentName && !hasFewValues(page, segmentName))
      refuse(
        `"${segmentName.toLowerCase()}" can have too many values. Give it a "oneOf" of at most ${MOST_SEGMENTS}, or the type boolean`,
        'segment',
      )
    if (isInPartial(path)) continue
    const properties = dig(document, [...path, 'properties'])
    if (goalLink) {
      const target = externalTarget(String(own(properties, goalLink)))
      if (target) declared.targets.push(target)
      if (target === null)
        refuse('With a goal, the address must start with "/", or have its host written out', goalLink)
    }
    if (!experiment?.isLive) continue
    const rows = Array.isArray(own(properties, 'variants')) ? undefined : rowsOf(properties, page, document)
    if (rows === null)
      refuse(
        'Expected a list, or "{{ name }}" for a list that the page itself has under "vars" or binds to a dataset under "data"',
        'variants',
        'items',
      )
    else declared.experiments.push(describe(block, properties, rows))
  }
  return { declared, faults }
}

function describe(block: Block, properties: unknown, rows: DeclaredExperiment['rows']): DeclaredExperiment {
  const branches = block.parts.expressions.filter(({ kind }) => kind === 'branch')
  const variants = [own(properties, 'variants')].flat().map((variant, index) => ({
    name: String(own(variant, 'name')),
    weight: numberAt(variant, 'weight') ?? 1,
    content: fingerprint([sortedJson(own(variant, 'children'))]),
    partials: partialsIn(branches.slice(index, index + 1).flatMap(blocksIn)),
  }))
  const text = (key: string): string | undefined => textAt(properties, key)
  return {
    key: text('key') ?? '',
    goal: text('goal'),
    optimise: own(properties, 'optimise') === true,
    segment: text('segment'),
    variants,
    rows,
  }
}

/** Null if the record could not tell what the rows are, and so whether a run wrote them. */
function rowsOf(properties: unknown, page: Page, document: unknown): DeclaredExperiment['rows'] | null {
  const as = textAt(properties, 'variants', 'as') ?? 'item'
  const common = { as, autoApprove: own(properties, 'autoApprove') === true }
  const items = dig(properties, ['variants', 'items'])
  if (Array.isArray(items)) return JSON.stringify(items).includes('{{') ? null : { ...common, written: items }
  const name = /^\{\{\s*([^\s.|]+)\s*\}\}$/.exec(String(items))?.[1]?.toUpperCase() ?? ''
  const { dataset, one, page: pageNumber } = page.data.get(name) ?? {}
  const binding = Object.entries(own(document, 'data') ?? {}).find(([key]) => key.toUpperCase() === name)?.[1]
  if (dataset) return one || pageNumber !== undefined ? null : { ...common, dataset, binding }
  const written = page.context.has(name)
    ? undefined
    : Object.entries(own(document, 'vars') ?? {}).find(([key]) => key.toUpperCase() === name)?.[1]
  return Array.isArray(written) ? { ...common, written } : null
}

function segmentOf({ parts: { properties } }: Block): string | undefined {
  const value = properties.kind === 'object' ? properties.items[properties.keys.indexOf('segment')] : undefined
  return value?.kind === 'typed' ? value.placeholder.root : undefined
}

function hasFewValues(page: Page, name: string): boolean {
  if (name === 'LANGUAGE' && page.limitsLanguage) return true
  const variable = findVariable(page, name)
  return variable.constant || (name !== 'LANGUAGE' && countValues(page, variable) <= MOST_SEGMENTS + 1)
}

/** What `/_goal` must know to lead to an address: nothing for one of this site, and null if a value could choose the host. */
function externalTarget(address: string): string | undefined | null {
  if (/^(mailto|tel):/i.test(address) && !address.includes('{{')) return URL.parse(address)?.href ?? null
  const origin = writtenOrigin(address)
  return origin === "'self'" ? undefined : (origin ?? null)
}

/** The same for equal values, so that saving a page with its keys in another order starts no count again. */
function sortedJson(value: unknown): string {
  const sorted = (_key: string, item: unknown): unknown =>
    isRecord(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item
  return JSON.stringify(value ?? null, sorted)
}

function partialsIn(blocks: Block[]): string[] {
  return [...allBlocks(blocks)].flatMap(({ parts }) =>
    parts.expressions.flatMap((one) => (one.kind === 'branch' && one.branch.partial) || []),
  )
}

/** Says what to add to a Worker that cannot count. The command line knows no bindings, and says nothing. */
export function counterWarnings({ experiments }: Declared, site: SiteView): Fault[] {
  const env = site.extra?.env
  const isLacking = env && !own(env, 'EXPERIMENTS') && experiments.some(({ goal }) => goal)
  return isLacking ? [{ path: [], message: NO_COUNTERS }] : []
}
