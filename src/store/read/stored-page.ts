import type { PartialSource } from '../../core/blocks/tree-parser.ts'
import { describeFault, formatPath, messageOf, ValidationError } from '../../core/errors.ts'
import { byteLength, enforce, LIMITS, overLimit } from '../../core/limits.ts'
import { createLogger } from '../../core/log.ts'
import { nestsTooDeeply, own } from '../../core/values.ts'
import { type ParsedPage, parsePage, withBlocks } from '../../render/page/page.ts'
import { compilePlan, type Plan, type PlanOptions } from '../../render/plan/plan.ts'
import { KEYS } from '../keys.ts'
import type { Parsed } from './key-cache.ts'

/** What the text under a page's key turned out to be. Without a plan, it is no page at all. */
export interface StoredPage {
  plan: Plan | undefined
  /** Whether some of its blocks could not be read. */
  hasGaps: boolean
  /** The revisions of the flows that it runs, by name. */
  flows: unknown
}

// Measured on the benchmark's page, and rounded up.
const BYTES_PER_BLOCK = 2500
const KEYS_PER_READ = 100
// KV throws for a longer key, which would cost the page and not just the block.
const KEY_BYTES = 512

const log = createLogger('page')

/** Compiles a page from KV. Anyone may have put it there, so as much of it is served as can be. */
export async function openStoredPage(
  text: string,
  route: string,
  kv: KVNamespace,
  options: PlanOptions,
): Promise<Parsed<StoredPage>> {
  const fetched = new Map<string, unknown>()
  const parse = pageParser(text, route, (name) => fetched.get(name))
  let parsed = parse()
  // Only a page written straight into KV lacks its partials.
  for (let round = 0; parsed && round < LIMITS.depth.max; round++) {
    const lacking = parsed.lacking
      .filter((name) => !fetched.has(name) && byteLength(KEYS.partial(name)) <= KEY_BYTES)
      .slice(0, KEYS_PER_READ)
    if (lacking.length === 0) break
    const texts = await kv.get(lacking.map(KEYS.partial))
    for (const name of lacking) fetched.set(name, readPartial(texts.get(KEYS.partial(name))))
    parsed = parse()
  }
  for (const fault of parsed?.faults ?? []) {
    log.error('Part of a stored page is left out', { route, path: formatPath(fault.path), error: fault.message })
  }
  const plan = parsed && (await compilePlan(parsed.page, options).catch((error: unknown) => giveUp(route, error)))
  const bytes = plan ? 2 * text.length + 4 * plan.spent.text + BYTES_PER_BLOCK * plan.analysis.blocks.size : 0
  return {
    value: { plan, hasGaps: Boolean(parsed?.faults.length), flows: parsed?.flows },
    bytes: bytes + 12_000,
    volatile: fetched.size > 0,
  }
}

function pageParser(
  text: string,
  route: string,
  fetched: PartialSource,
): () => (ParsedPage & { lacking: string[]; flows: unknown }) | undefined {
  return () => {
    try {
      const { _partials, _flows: flows, ...document } = withBlocks(parseStored(text))
      const parsed = parsePage({ ...document, route }, { partials: (name) => own(_partials, name) ?? fetched(name) })
      if (!parsed.servable) throw new ValidationError(parsed.faults.map(describeFault).join('; '))
      return { ...parsed, flows, lacking: parsed.page.partials.filter((name) => !own(_partials, name)) }
    } catch (error) {
      return giveUp(route, error)
    }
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
