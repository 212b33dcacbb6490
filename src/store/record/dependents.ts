import { isBlockConfig } from '../../core/blocks/tree-parser.ts'
import { describeFault, type Fault } from '../../core/faults/errors.ts'
import { LIMITS } from '../../core/limits/limits.ts'
import { findDefinition } from '../../core/registry/registry.ts'
import { isRecord, own } from '../../core/values/values.ts'
import { modelCallFaults } from '../../render/check/prompts.ts'
import { parsePage } from '../../render/page/parse-page.ts'
import { NO_SETTINGS } from '../../render/site/settings.ts'
import { checkPageAndSize, sizeFaults } from '../../site/checks/page-size.ts'
import type { SiteView } from '../../site/definition.ts'
import { type Refusal, refuse } from '../outcome.ts'
import type { FinalCheck } from './collections.ts'
import type { Documents, Reference } from './documents.ts'
import type { Surroundings } from './impact.ts'
import { impactOf } from './impact.ts'

/** A partial or the settings, about to be published. */
export type Proposal = { kind: 'partials' | 'settings'; name: string; body: string }

/** Runs `findBreakage` in a request of its own. */
type CheckSlice = (proposal: Proposal, users: Reference[]) => Promise<Fault[]>

// Each slice is a request of its own, with its own allowance of CPU time, and lets other requests in after it.
const USERS_PER_SLICE = 200
const ENOUGH_FAULTS = 100

/** Finds out whether a change to a partial or to the settings would break a page or a partial that depends on it. */
export class Dependents {
  readonly #sql: SqlStorage
  readonly #documents: Documents
  readonly #view: () => SiteView
  readonly #checkSlice: CheckSlice

  constructor(sql: SqlStorage, documents: Documents, view: () => SiteView, checkSlice: CheckSlice) {
    this.#sql = sql
    this.#documents = documents
    this.#view = view
    this.#checkSlice = checkSlice
  }

  /** Checks the documents that depend on it. If none breaks, returns the check of pages published meanwhile. */
  async check(proposal: Proposal): Promise<Refusal | FinalCheck> {
    const { newest } = this.#sql
      .exec<{ newest: number }>('SELECT coalesce(max(rowid), 0) AS newest FROM revisions')
      .one()
    const users = this.#usersOf(proposal)
    const faults: Fault[] = []
    for (let at = 0; at < users.length && faults.length < ENOUGH_FAULTS; at += USERS_PER_SLICE) {
      const slice = users.slice(at, at + USERS_PER_SLICE)
      const isOnlySlice = slice.length === users.length
      faults.push(...(await (isOnlySlice ? this.findBreakage(proposal, slice) : this.#checkSlice(proposal, slice))))
    }
    const finalCheck = async (): Promise<Refusal | undefined> => {
      const query = "SELECT DISTINCT kind, name FROM revisions WHERE rowid > ? AND +kind = 'pages'"
      return refusalOf(await this.findBreakage(proposal, this.#sql.exec<Reference>(query, newest).toArray()))
    }
    return refusalOf(faults) ?? finalCheck
  }

  /** The faults that the change would add to these documents. */
  async findBreakage(proposal: Proposal, users: Reference[]): Promise<Fault[]> {
    if (users.length === 0) return []
    const view = this.#view()
    const { after, hasGrown, readsVariables, changedNames, removedAudiences } = impactOf(proposal, view)
    const livePartials = this.#textOfPartials().toUpperCase()
    const allPartials = livePartials + proposal.body.toUpperCase()
    const compilesAll =
      livePartials.includes('$AUDIENCE') && removedAudiences.some((name) => livePartials.includes(name))
    const compiled = new Set<string>()
    const faults: Fault[] = []

    for (const user of users) {
      const text = this.#documents.get(user)?.body
      if (text === undefined) continue
      const document: unknown = JSON.parse(text)
      // A block that was sound alone can only fail on a page's constants, so one page is compiled for each set of them.
      const constants = JSON.stringify([
        user.kind,
        own(document, 'layout'),
        readsVariables && constantsOf(document, allPartials),
      ])
      const compiles =
        compilesAll || !compiled.has(constants) || changedNames.some((name) => text.toUpperCase().includes(name))
      compiled.add(constants)
      // Beyond that, a page can only break by passing a limit. A character takes three bytes at most.
      if (!compiles && !hasGrown && 3 * (text.length + allPartials.length) < LIMITS.linkedBytes.max) continue
      const faultsWith = async ({ partials, settings }: Surroundings): Promise<string[]> => {
        const isPartial = user.kind !== 'pages'
        const options = { partials, settings: isPartial ? NO_SETTINGS : settings, isPartial, extra: view.extra }
        const found = compiles ? (await checkPageAndSize(document, options)).faults : limitFaults(document, options)
        return found.map(describeFault)
      }
      const broken = await faultsWith(after)
      // A fault that the page had before is no reason to refuse this change.
      const known = broken.length > 0 ? await faultsWith(view) : []
      for (const message of broken) if (!known.includes(message)) faults.push({ path: [user.kind, user.name], message })
      // The next page with these constants may be broken too, and must be named.
      if (broken.length > 0) compiled.delete(constants)
    }
    return faults
  }

  /** What includes a partial, directly, through others or through the site's layout. For the settings, every page. */
  #usersOf(proposal: Proposal): Reference[] {
    const { kind, name } = proposal
    const allPages = (): Reference[] =>
      this.#sql.exec<Reference>("SELECT kind, name FROM live WHERE kind = 'pages'").toArray()
    if (kind === 'settings') return impactOf(proposal, this.#view()).readsVariables ? allPages() : []
    const users = new Map<string, Reference>()
    const partials = new Set([name])
    for (const partial of partials) {
      for (const user of this.#documents.usersOf({ kind: 'partials', name: partial })) {
        users.set(`${user.kind}/${user.name}`, user)
        if (user.kind === 'partials') partials.add(user.name)
      }
    }
    const found = [...users.values()]
    return found.some((user) => user.kind === 'settings')
      ? [...found.filter((user) => user.kind === 'partials'), ...allPages()]
      : found
  }

  #textOfPartials(): string {
    const query = "SELECT body FROM live JOIN revisions USING (kind, name, revision) WHERE kind = 'partials'"
    return Array.from(this.#sql.exec<{ body: string }>(query), ({ body }) => body).join()
  }
}

/** Equal for documents that give the same constants to the partials, whose text comes in upper case. */
function constantsOf(document: unknown, partials: string): string {
  const binding = JSON.stringify(bindingBlocks(document))
  const mentions = binding.toUpperCase()
  const entriesOf = (section: string): [string, unknown][] =>
    Object.entries(own(document, section) ?? {}).filter(([name]) =>
      [partials, mentions].some((text) => text.includes(name.toUpperCase())),
    )
  const hiding = [...entriesOf('context'), ...entriesOf('data')].map(([name]) => name)
  return JSON.stringify([entriesOf('vars'), hiding, binding, own(document, 'lang'), own(document, 'languages')])
}

/** The outermost blocks that give values to names, as a loop does, or a partial that has `with`. */
function bindingBlocks(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null) return []
  const definition = isBlockConfig(value) ? findDefinition(value.type) : undefined
  const properties = own(value, 'properties')
  const binds =
    definition?.kind === 'block' &&
    isRecord(properties) &&
    Object.keys(properties).some((key) => definition.binds?.(properties, key).length)
  return binds ? [value] : Object.values(value).flatMap(bindingBlocks)
}

function limitFaults(document: unknown, options: Surroundings): Fault[] {
  const { page, faults } = parsePage(document, options)
  return [...faults, ...modelCallFaults(page), ...sizeFaults(document, page, options.partials)]
}

function refusalOf(faults: Fault[]): Refusal | undefined {
  return faults.length > 0 ? refuse(422, 'The change would break what depends on it', faults) : undefined
}
