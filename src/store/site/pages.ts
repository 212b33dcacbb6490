import type { PartialSource } from '../../core/blocks/tree-parser.ts'
import { describeFault, type Fault } from '../../core/errors.ts'
import { byteLength, LIMITS, overLimit } from '../../core/limits.ts'
import type { Properties } from '../../core/values.ts'
import { checkPage, checkPartial, partialsFrom } from '../../render/check-page.ts'
import { PAGE_FORMAT, type Page, parsePage, withBlocks } from '../../render/page/page.ts'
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
    const used = this.#documents.usedBy(page).filter(({ kind }) => kind === 'partials')
    const _partials = used.length > 0 ? Object.fromEntries(used.map(({ name }) => [name, find(name)])) : undefined
    return JSON.stringify({ format: PAGE_FORMAT, ...withBlocks(this.#documents.read(page)), _partials })
  }

  partialValue(name: string): string | null {
    const blocks = this.#storedPartials()(name)
    return blocks === undefined ? null : JSON.stringify({ format: PAGE_FORMAT, blocks })
  }

  async #checkPage(name: string, document: unknown): Promise<Change | Refusal> {
    const partials = this.#storedPartials()
    const { plan, faults, warnings } = await checkPage(document, { name, partials, extra: this.#extra })
    if (plan) faults.push(...sizeFaults(document, plan.page, partials))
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
    return { warnings, apply }
  }

  async #checkPartial(name: string, document: unknown): Promise<Change | Refusal> {
    const stored = this.#storedPartials()
    const { plan, faults, warnings } = await checkPartial(name, document, stored)
    if (!plan || faults.length > 0) return refuse(422, 'The partial has faults', faults)
    const self: Reference = { kind: 'partials', name }
    const partials: PartialSource = (wanted) => (wanted === name ? withBlocks(document).blocks : stored(wanted))
    const users = this.#documents.usersOf(self).map((user) => {
      const source = this.#documents.read(user)
      const after = parsePage(source, { partials })
      const all = [...after.faults, ...sizeFaults(source, after.page, partials)]
      // A fault that the page had before is no reason to refuse this change.
      const before = all.length > 0 ? parsePage(source, { partials: stored }).faults.map(describeFault) : []
      for (const fault of all.map(describeFault).filter((text) => !before.includes(text))) {
        faults.push({ path: [user.kind, user.name], message: fault })
      }
      return { user, used: uses(after.page) }
    })
    if (faults.length > 0) return refuse(422, 'The change would break what includes this partial', faults)
    const apply = (): string[] => {
      for (const { user, used } of [{ user: self, used: uses(plan.page) }, ...users])
        this.#documents.setUses(user, used)
      const routes = users.flatMap(({ user }) => (user.kind === 'pages' && this.#routes.of(user.name)) || [])
      return [KEYS.partial(name), ...routes.map(KEYS.page)]
    }
    return { warnings, apply }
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
  return page.partials.map((name) => ({ kind: 'partials', name }))
}

function sizeFaults(document: unknown, page: Page, partials: PartialSource): Fault[] {
  const bytes = byteLength(JSON.stringify([document, ...page.partials.map(partials)]))
  return bytes > LIMITS.linkedBytes.max ? [{ path: [], message: overLimit('linkedBytes') }] : []
}
