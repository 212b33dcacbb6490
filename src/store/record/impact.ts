import { allBlocks } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import { own } from '../../core/values/values.ts'
import { certainModelCalls } from '../../render/check/prompts.ts'
import type { Page } from '../../render/page/page.ts'
import { parsePage, withBlocks } from '../../render/page/parse-page.ts'
import type { Settings } from '../../render/site/settings.ts'
import { parseSettings } from '../../render/site/settings.ts'
import type { SiteView } from '../../site/definition.ts'

/** What a page is compiled with, besides itself. */
export type Surroundings = Pick<SiteView, 'partials' | 'settings'>

/** How a change could break a page, by which most pages can be passed over. */
export interface Impact {
  after: Surroundings
  /** Whether it brings a page nearer to any limit but that on bytes. */
  hasGrown: boolean
  /** Whether it could break one page and not another of the same size, by their constants. */
  readsVariables: boolean
  /** The site's variables that it changes, in upper case. A page that mentions one is compiled. */
  changedNames: string[]
  /** Those among them that are audiences, which any partial may name. */
  removedAudiences: string[]
}

export function impactOf(
  { kind, name, body }: { kind: string; name: string; body: string },
  before: Surroundings,
): Impact {
  return kind === 'settings'
    ? ofSettings(parseSettings(JSON.parse(body)).settings, before)
    : ofPartial(name, JSON.parse(body), before)
}

function ofPartial(name: string, document: unknown, before: Surroundings): Impact {
  const { blocks } = withBlocks(document)
  const after: Surroundings = { ...before, partials: (wanted) => (wanted === name ? blocks : before.partials(wanted)) }
  const [old, next] = [
    parsePage({ blocks: before.partials(name) }, { partials: before.partials }).page,
    parsePage({ blocks }, { partials: after.partials }).page,
  ]
  const oldSizes = sizesOf(old)
  // A page's own blocks hang from an outlet, so where that stands counts too.
  const hasOutlet = [...allBlocks([...old.blocks, ...next.blocks])].some((block) => factsOf(block).isOutlet)
  const outletsMoved = hasOutlet && outletsOf(old) !== outletsOf(next)
  return {
    after,
    hasGrown: outletsMoved || sizesOf(next).some((size, index) => size > (oldSizes[index] ?? 0)),
    readsVariables: next.blocks.some(({ vars }) => vars.size > 0),
    changedNames: [],
    removedAudiences: [],
  }
}

function ofSettings(settings: Settings, before: Surroundings): Impact {
  const differs = (old: unknown, next: unknown): boolean => JSON.stringify(old) !== JSON.stringify(next)
  const changedNames = (['vars', 'context'] as const).flatMap((section) => {
    const [old, next] = [before.settings[section], settings[section]]
    return Object.keys({ ...old, ...next }).filter((name) => differs(own(old, name), own(next, name)))
  })
  if (differs(before.settings.languages, settings.languages)) changedNames.push('language')
  const audiencesOf = ({ audiences = {} }: Settings): string[] =>
    Object.keys(audiences).map((name) => name.toUpperCase())
  const removedAudiences = audiencesOf(before.settings).filter((name) => !audiencesOf(settings).includes(name))
  changedNames.push(...removedAudiences)
  const hasGrown = settings.layout !== undefined && settings.layout !== before.settings.layout
  return {
    after: { ...before, settings },
    hasGrown,
    readsVariables: hasGrown || changedNames.length > 0,
    changedNames: changedNames.map((name) => name.toUpperCase()),
    removedAudiences,
  }
}

function outletsOf({ blocks }: Page): string {
  return JSON.stringify(
    [...allBlocks(blocks)].filter((block) => factsOf(block).isOutlet).map(({ parts }) => parts.path),
  )
}

/** What a partial adds to each amount that a page has a limit on, except bytes. */
function sizesOf({ blocks }: Page): number[] {
  return [
    allBlocks(blocks).size,
    blocks.reduce((most, { depth }) => Math.max(most, depth), 0),
    blocks.reduce((sum, { total }) => sum + total, 0),
    certainModelCalls(blocks),
  ]
}
