import type { PartialSource } from '../../core/blocks/tree-parser.ts'
import type { Kind } from '../../core/documents/names.ts'
import { describeFault, type Fault } from '../../core/errors.ts'
import { byteLength, LIMITS, overLimit } from '../../core/limits.ts'
import type { Properties } from '../../core/values.ts'
import { type Checked, checkPage, checkPartial, partialsFrom } from '../../render/check-page.ts'
import { PAGE_FORMAT, type Page, withBlocks } from '../../render/page/page.ts'
import { flowsOf } from '../../render/page/references.ts'
import { KEYS } from '../keys.ts'
import { type Refusal, refuse } from '../outcome.ts'
import type { Change, Collection } from './collection.ts'
import type { Documents, Reference } from './documents.ts'
import type { Routes } from './routes.ts'

/** Pages and the partials that they include, which are checked and published together. */
export class Pages {
  readonly #documents: Documents
  readonly #routes: Routes
  readonly #extra: Properties

  readonly pages: Collection = {
    check: (name, document) => this.#checkPage(name, document),
    remove: (name) => this.#routes.assign(name, undefined),
  }

  readonly partials: Collection = {
    check: (name, document) => this.#checkPartial(name, document),
    remove: (name) => [KEYS.partial(name)],
  }

  constructor(documents: Documents, routes: Routes, extra: Properties) {
    this.#documents = documents
    this.#routes = routes
    this.#extra = extra
  }

  /** A page as KV holds it: with its partials inside, so that one read gives one consistent whole. */
  pageValue(route: string): string | null {
    const owner = this.#routes.owner(route)
    if (owner?.route !== route) return null
    const page: Reference = { kind: 'pages', name: owner.name }
    const find = this.#storedPartials()
    const used = (kind: Kind, describe: (name: string) => unknown): Properties | undefined => {
      const names = this.#documents.usedBy(page).flatMap((other) => (other.kind === kind ? [other.name] : []))
      return names.length > 0 ? Object.fromEntries(names.map((name) => [name, describe(name)])) : undefined
    }
    const _flows = used('flows', (name) => this.#documents.get({ kind: 'flows', name })?.revision)
    return JSON.stringify({
      format: PAGE_FORMAT,
      ...withBlocks(this.#documents.read(page)),
      _partials: used('partials', find),
      _flows,
    })
  }

  partialValue(name: string): string | null {
    const blocks = this.#storedPartials()(name)
    return blocks === undefined ? null : JSON.stringify({ format: PAGE_FORMAT, blocks })
  }

  async #checkPage(name: string, document: unknown): Promise<Change | Refusal> {
    const { plan, faults, warnings } = await this.#inspect(document, this.#storedPartials(), name)
    if (!plan || faults.length > 0) return refuse(422, 'The page has faults', faults)
    const { route } = plan.page
    const owner = this.#routes.owner(route)
    if (owner && owner.name !== name) {
      const message = `The page "${owner.name}" already has the route ${owner.route}`
      return refuse(409, message, [{ path: ['route'], message }])
    }
    const apply = (): string[] => {
      this.#documents.setUses({ kind: 'pages', name }, uses(plan.page))
      return this.#routes.assign(name, route)
    }
    const absent = flowsOf(plan.page).filter((flow) => !this.#documents.get({ kind: 'flows', name: flow.name }))
    return {
      warnings: [
        ...warnings,
        ...absent.map(({ name: flow, path }) => ({ path, message: `There is no flow named "${flow}" yet` })),
      ],
      apply,
    }
  }

  async #checkPartial(name: string, document: unknown): Promise<Change | Refusal> {
    const stored = this.#storedPartials()
    const { plan, faults, warnings } = await checkPartial(name, document, stored)
    if (!plan || faults.length > 0) return refuse(422, 'The partial has faults', faults)
    const self: Reference = { kind: 'partials', name }
    const partials: PartialSource = (wanted) => (wanted === name ? withBlocks(document).blocks : stored(wanted))
    const users: { user: Reference; used: Reference[] }[] = []
    for (const user of this.#documents.usersOf(self)) {
      const after = await this.#inspect(this.#documents.read(user), partials)
      // A fault that the page had before is no reason to refuse this change.
      const before = after.faults.length > 0 ? await this.#inspect(this.#documents.read(user), stored) : after
      const known = before.faults.map(describeFault)
      for (const message of after.faults.map(describeFault)) {
        if (!known.includes(message)) faults.push({ path: [user.kind, user.name], message })
      }
      users.push({ user, used: after.plan ? uses(after.plan.page) : this.#documents.usedBy(user) })
    }
    if (faults.length > 0) return refuse(422, 'The change would break what includes this partial', faults)
    const apply = (): string[] => {
      for (const { user, used } of [{ user: self, used: uses(plan.page) }, ...users])
        this.#documents.setUses(user, used)
      const routes = users.flatMap(({ user }) => (user.kind === 'pages' && this.#routes.of(user.name)) || [])
      return [KEYS.partial(name), ...routes.map(KEYS.page)]
    }
    return { warnings, apply }
  }

  async #inspect(document: unknown, partials: PartialSource, name?: string): Promise<Checked> {
    const checked = await checkPage(document, { name, partials, extra: this.#extra })
    if (checked.plan) checked.faults.push(...sizeFaults(document, checked.plan.page, partials))
    return checked
  }

  #storedPartials(): PartialSource {
    const read = new Map<string, unknown>()
    return partialsFrom((name) => {
      if (!read.has(name)) read.set(name, this.#documents.read({ kind: 'partials', name }))
      return read.get(name)
    })
  }
}

function uses(page: Page): Reference[] {
  const of = (kind: Kind, names: string[]): Reference[] => names.map((name) => ({ kind, name }))
  return [
    ...of('partials', page.partials),
    ...of(
      'flows',
      flowsOf(page).map(({ name }) => name),
    ),
  ]
}

function sizeFaults(document: unknown, page: Page, partials: PartialSource): Fault[] {
  const bytes = byteLength(JSON.stringify([document, ...page.partials.map(partials)]))
  return bytes > LIMITS.linkedBytes.max ? [{ path: [], message: overLimit('linkedBytes') }] : []
}
