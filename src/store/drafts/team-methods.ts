import type { Fault } from '../../core/faults/errors.ts'
import { RunMethods } from '../../runs/record/run-methods.ts'
import type { Refusal } from '../outcome.ts'
import { isRefusal, refuse } from '../outcome.ts'
import type { Collections } from '../record/collections.ts'
import type { Documents, Reference } from '../record/documents.ts'
import type { Precondition } from '../record/precondition.ts'
import { checkPrecondition } from '../record/precondition.ts'
import type { Written } from '../record/publisher.ts'
import type { TokenInfo } from '../record/tokens.ts'
import { Tokens } from '../record/tokens.ts'
import type { PublishOptions, ScheduledInfo } from './draft-publishing.ts'
import { type DraftPublishing, noDraft } from './draft-publishing.ts'
import type { DraftInfo, SaveOptions } from './drafts.ts'
import { changedSince, type Draft, type Drafts } from './drafts.ts'
import { claimOf, LinkSigner } from './link-signer.ts'

/** A draft, with all that a publisher must know of it. */
export type DraftStatus = DraftInfo & {
  /** The live revision; 0 if there is none. */
  live: number
  scheduled: ScheduledInfo | null
}

export type DraftCheck = DraftStatus & { faults: Fault[]; warnings: Fault[]; uploads: string[] }

/** The part of `SiteStore` that deals with tokens and drafts. */
export abstract class TeamMethods extends RunMethods {
  protected abstract readonly documents: Documents
  protected abstract readonly collections: Collections
  protected abstract readonly drafts: Drafts
  protected abstract readonly draftPublishing: DraftPublishing
  readonly #tokens = new Tokens(this.ctx.storage.sql)
  readonly #links = new LinkSigner(this.ctx.storage.kv)

  addToken(token: Omit<TokenInfo, 'created_at'>, hash: string): TokenInfo | undefined {
    return this.#tokens.add(token, hash)
  }

  findToken(hash: string): TokenInfo | undefined {
    return this.#tokens.find(hash)
  }

  listTokens(): TokenInfo[] {
    return this.#tokens.list()
  }

  removeToken(name: string): boolean {
    return this.#tokens.remove(name)
  }

  getDraft(reference: Reference): Draft | Refusal {
    return this.drafts.get(reference) ?? noDraft(reference)
  }

  listDrafts(): DraftStatus[] {
    const scheduled = this.draftPublishing.list()
    return this.drafts.list().map((draft) => this.#statusOf(draft, scheduled))
  }

  async checkDraft(reference: Reference): Promise<DraftCheck | Refusal> {
    const found = this.drafts.get(reference)
    if (!found) return noDraft(reference)
    const { body, ...draft } = found
    const status = {
      ...this.#statusOf(draft, this.draftPublishing.list()),
      uploads: this.drafts.uploadsIn(body).map(({ name }) => name),
    }
    const outcome = await this.collections.check(reference, body)
    if (!isRefusal(outcome)) return { ...status, faults: [], warnings: outcome.warnings }
    return {
      ...status,
      faults: outcome.issues.length > 0 ? outcome.issues : [{ path: [], message: outcome.detail }],
      warnings: [],
    }
  }

  /** Saves it whatever its faults. */
  async saveDraft(
    reference: Reference,
    body: string,
    options: SaveOptions,
  ): Promise<(DraftCheck & { created: boolean }) | Refusal> {
    const saved = this.drafts.save(reference, body, options)
    if (isRefusal(saved)) return saved
    // It starts before anything else can save, and so is of this version.
    const checked = await this.checkDraft(reference)
    return isRefusal(checked) ? checked : { ...checked, created: saved.created }
  }

  /** @param mayCancel Whether the caller may also undo a publisher's choice of a time. */
  discardDraft(reference: Reference, precondition: Precondition, mayCancel: boolean): Refusal | undefined {
    const draft = this.drafts.get(reference)
    if (!draft) return noDraft(reference)
    if (checkPrecondition(precondition, draft.version)) return changedSince(draft)
    if (!mayCancel && this.#statusOf(draft, this.draftPublishing.list()).scheduled)
      return refuse(403, 'The draft is scheduled, so only someone who may publish it can discard it')
    this.draftPublishing.cancel(reference)
    this.drafts.remove(reference)
    return undefined
  }

  publishDraft(reference: Reference, options: PublishOptions): Promise<Written | Refusal> {
    return this.draftPublishing.now(reference, options)
  }

  scheduleDraft(reference: Reference, at: number, options: PublishOptions): Promise<ScheduledInfo | Refusal> {
    return this.draftPublishing.schedule(reference, at, options)
  }

  cancelScheduledDraft(reference: Reference): boolean {
    return this.draftPublishing.cancel(reference)
  }

  /** The path of a link to a draft. `view` is JSON. */
  async linkDraft(reference: Reference, expires: number, view: string): Promise<{ path: string } | Refusal> {
    const draft = this.drafts.get(reference)
    return draft
      ? { path: await this.#links.sign({ ...JSON.parse(view), ...reference, id: draft.id, expires }) }
      : noDraft(reference)
  }

  /** The body of the draft that a link opens, if it opens one. */
  async openLink(path: string): Promise<string | undefined> {
    const claim = claimOf(path, Date.now())
    const draft = claim && (await this.#links.isSigned(path)) ? this.drafts.get(claim) : undefined
    return draft?.id === claim?.id ? draft?.body : undefined
  }

  /** The uploads that a text names, each with the path of a link to it. */
  linkUploads(text: string, expires: number): Promise<{ name: string; path: string }[]> {
    const link = async ({ kind, name, id }: Draft): Promise<{ name: string; path: string }> => ({
      name,
      path: await this.#links.sign({ kind, name, id, expires }),
    })
    return Promise.all(this.drafts.uploadsIn(text).map(link))
  }

  /** Whether a live page fetches this very address, so that a publisher has chosen it. */
  isFetchedByLivePage(url: string): boolean {
    const query = `SELECT 1 FROM live JOIN revisions USING (kind, name, revision), json_each(body, '$.data') AS binding
      WHERE kind = 'pages' AND instr(body, '"url"') AND binding.type = 'object' AND binding.value ->> 'url' = ? LIMIT 1`
    return !url.includes('{{') && this.ctx.storage.sql.exec(query, url).toArray().length > 0
  }

  #statusOf(draft: DraftInfo, all: ScheduledInfo[]): DraftStatus {
    const scheduled = all.find(({ kind, name }) => kind === draft.kind && name === draft.name) ?? null
    return { ...draft, live: this.documents.get(draft)?.revision ?? 0, scheduled }
  }
}
