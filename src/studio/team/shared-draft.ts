import type { Published } from '../../api/documents.ts'
import type { CheckedDraft, DraftLink, Scheduled } from '../../api/drafts.ts'
import { isSameJson, type Side } from '../../core/values/clash.ts'
import { merge } from '../../core/values/merge.ts'
import type { Properties } from '../../core/values/values.ts'
import { ApiError, call, isConflict, request } from '../api/client.ts'
import { editable, loadFromServer, type OnServer, type SavedDraft, type Version } from '../api/drafts.ts'
import { type Editing, startEditing, withEdit } from '../editor/use-draft.ts'
import { BrowserCopy, type Unsaved } from './browser-copy.ts'
import { type Incoming, nextIncoming } from './catch-up.ts'
import { followSelection } from './follow-selection.ts'

export interface SharedState {
  editing: Editing
  /** The live revision that the edit builds on. */
  base: Version
  saved?: SavedDraft
  status?: CheckedDraft
  /** The document of a save that has had no answer. */
  sent?: Properties
  /** Begun in this browser, and so worth saving even if it is empty. */
  isNew?: boolean
  /** Why the last save failed. */
  failure?: ApiError
  /** A change that cannot be merged until the person has chosen. Nothing is saved meanwhile. */
  clash?: Incoming
  /** The last change of someone else's that was merged. */
  merged?: Incoming
  /** Whether publishing stopped, for the person to see what was merged. */
  isHeldBack?: boolean
  /** Whether closing the tab would lose something. */
  isAtRisk?: boolean
}

const MOST_ATTEMPTS = 5

/** Whether the Worker lacks something of the edit. */
export function isUnsaved({ editing, base, saved, sent, isNew }: SharedState): boolean {
  if (editing.brokenSource !== undefined || isNew || sent) return true
  return (
    !isSameJson(editing.now.document, (saved ?? base).document) || (saved !== undefined && saved.base !== base.revision)
  )
}

/** One person's edit of the team's draft of a document. It saves, merges what others did, and publishes. */
export class SharedDraft {
  readonly #path: string
  /** None for someone who may only look. */
  readonly #copy: BrowserCopy | undefined
  readonly #listeners = new Set<() => void>()
  #state: SharedState
  /** Counts the changes of others that were merged and are not live. */
  #draftMerges = 0
  #queue: Promise<unknown> = Promise.resolve()

  constructor(path: string, server: OnServer, mayEdit: boolean) {
    this.#path = path
    this.#copy = mayEdit ? new BrowserCopy(path) : undefined
    const kept = this.#copy?.read()
    // A blank form that was only looked at must not hide what has been published since.
    const isBlank = kept?.base.revision === 0 && !kept.saved && Object.keys(kept.document).length === 0
    this.#state = kept && !isBlank ? restored(path, kept) : shown(server)
    this.#takeIn(server)
  }

  readonly state = (): SharedState => this.#state

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  readonly change = (update: (old: Editing) => Editing): void => {
    const old = this.#state.editing
    const editing = update(old)
    const isEdit = editing.now.document !== old.now.document || editing.brokenSource !== old.brokenSource
    if (this.#copy || !isEdit) this.#set({ editing })
  }

  /** Saves what is unsaved. A failure is kept in the state. */
  save(): Promise<void> {
    return this.#inTurn(() => this.#push(true)).catch(() => undefined)
  }

  /** Takes in what others have done. */
  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      const server = await loadFromServer(this.#path)
      // An editor that has closed meanwhile would save a deleted document as a new draft.
      if (this.#listeners.size > 0) this.#takeIn(server)
    })
  }

  /** Merges the change that clashed. */
  resolve(choices: Record<string, Side>): void {
    const { clash, editing } = this.#state
    if (clash) this.#apply(clash, merge(clash.ancestor, editing.now.document, clash.theirs, choices).document)
  }

  /** For `publish`, if a dialog hides the draft from now until then. */
  seenSoFar(): number {
    return this.#draftMerges
  }

  dismissMerged(): void {
    this.#set({ merged: undefined, isHeldBack: false })
  }

  /** Publishes it now, or at a time. It stops short if the draft has a change that the person has not seen. */
  publish(at?: Date, seen = this.#draftMerges): Promise<void> {
    return this.#inTurn(async () => {
      for (let attempt = 1; ; attempt++) {
        // A document that is new and empty has no draft yet.
        if (this.#state.base.revision === 0 && !this.#state.saved) this.#set({ isNew: true })
        await this.#push()
        const { saved, status, clash } = this.#state
        if (clash) return
        this.#set({ isHeldBack: this.#draftMerges !== seen })
        if (this.#state.isHeldBack) return
        if (!saved || !status) return
        const send = <T>(): Promise<T> =>
          call('POST', `${this.#path}/draft/publish`, { body: { at }, basedOn: saved.version })
        try {
          if (at) return this.#set({ status: { ...status, scheduled: await send<Scheduled>() } })
          const { revision } = await send<Published>()
          return this.#set({
            base: { document: saved.document, revision },
            saved: undefined,
            status: undefined,
            merged: undefined,
          })
        } catch (error) {
          if (!(error instanceof ApiError && [404, 409, 412].includes(error.status))) throw error
          const before = this.#state
          await this.#pull()
          const { base, saved: now, clash: found } = this.#state
          if (attempt === MOST_ATTEMPTS || (base === before.base && now === before.saved && !found)) throw error
        }
      }
    })
  }

  cancelSchedule(): Promise<void> {
    return this.#inTurn(() =>
      request('DELETE', `${this.#path}/draft/publish`)
        .finally(() => this.#pull())
        .then(() => undefined),
    )
  }

  /** @param view The visitor whom the link shows the draft to, and for how long. */
  link(view: Properties): Promise<DraftLink> {
    return this.#inTurn(async () => {
      await this.#push()
      return call<DraftLink>('POST', `${this.#path}/draft/link`, { body: view })
    })
  }

  /** Goes back to the live version. Undo brings the draft back. */
  discard(): Promise<void> {
    return this.#inTurn(async () => {
      const { saved } = this.#state
      if (saved)
        await request('DELETE', `${this.#path}/draft`, { basedOn: saved.version }).catch(async (error: unknown) => {
          await this.#pull()
          throw error
        })
      const { editing, base } = this.#state
      const cleared = {
        saved: undefined,
        status: undefined,
        sent: undefined,
        clash: undefined,
        merged: undefined,
        failure: undefined,
      }
      this.#set({ ...cleared, editing: withEdit(editing, { document: base.document }) })
      await this.#pull()
    })
  }

  /** @param isPause Whether this is a save at a pause in the typing, which another will follow. */
  async #push(isPause = false): Promise<void> {
    for (let attempt = 1; this.#copy && !this.#isHeld() && isUnsaved(this.#state); attempt++) {
      const { editing, base, saved, sent } = this.#state
      // A save that had no answer is sent again as it was, so that it can be told from someone else's.
      const document = sent ?? editing.now.document
      // The Worker moves the base itself when it publishes at a time, so it is named only when it has changed here.
      const query = saved?.base === base.revision ? '' : `?base=${base.revision}`
      this.#set({ sent: document })
      try {
        const status = await call<CheckedDraft>('PUT', `${this.#path}/draft${query}`, {
          body: document,
          basedOn: saved?.version ?? 0,
        })
        const now = { document, version: status.version, base: base.revision }
        this.#set({ saved: now, status, sent: undefined, isNew: false, failure: undefined })
        if (status.base !== base.revision || status.live !== base.revision) await this.#pull()
        // What was typed meanwhile waits for its own pause.
        if (isPause && this.#state.editing !== editing) return
      } catch (error) {
        if (!isConflict(error) || attempt >= MOST_ATTEMPTS) throw this.#fail(error)
        await this.#pull().catch((cause: unknown) => Promise.reject(this.#fail(cause)))
        this.#set({ sent: undefined, failure: undefined })
      }
    }
  }

  #fail(error: unknown): ApiError {
    const failure = error instanceof ApiError ? error : new ApiError(0, 'The Worker’s answer could not be read')
    this.#set({ failure, ...(!mayPass(failure) && { sent: undefined }) })
    return failure
  }

  async #pull(): Promise<void> {
    this.#takeIn(await loadFromServer(this.#path))
  }

  #takeIn(server: OnServer): void {
    if (!this.#copy) {
      const { editing, ...rest } = shown(server)
      const { now } = this.#state.editing
      const isSame = isSameJson(now.document, editing.now.document)
      this.#set({ ...rest, editing: startEditing(isSame ? now : followSelection(now, editing.now.document)) })
      return
    }
    this.#set({ status: server.draft?.status })
    while (!this.#isHeld()) {
      const incoming = nextIncoming(unsavedOf(this.#state), server)
      if (!incoming) return
      const { document, clashes } = merge(incoming.ancestor, this.#state.editing.now.document, incoming.theirs)
      if (clashes.length > 0) this.#set({ clash: incoming, sent: undefined })
      else this.#apply(incoming, document)
    }
  }

  #apply(incoming: Incoming, document: Properties): void {
    const { base, saved, cause } = incoming
    const { editing, merged } = this.#state
    const isChanged = !isSameJson(document, editing.now.document)
    // Undo starts afresh after a merge, or it would take back the other person's change.
    const next =
      cause === 'discarded' ? withEdit(editing, { document }) : startEditing(followSelection(editing.now, document))
    const isNews = isChanged || cause === 'deleted' || cause === 'uploaded'
    if (isNews && cause !== 'published') this.#draftMerges++
    this.#set({
      base,
      saved,
      editing: isChanged ? next : editing,
      merged: isNews ? incoming : merged,
      clash: undefined,
      sent: undefined,
      isNew: false,
    })
  }

  /** Text that is not JSON cannot be merged, and mending it would undo a merge made meanwhile. */
  #isHeld(): boolean {
    return this.#state.clash !== undefined || this.#state.editing.brokenSource !== undefined
  }

  #set(changes: Partial<SharedState>): void {
    const state = { ...this.#state, ...changes }
    if (isUnsaved(state)) this.#state = { ...state, isAtRisk: this.#copy?.write(unsavedOf(state)) === false }
    else {
      this.#copy?.remove()
      this.#state = { ...state, isAtRisk: false, failure: undefined }
    }
    for (const listener of this.#listeners) listener()
  }

  /** One exchange with the Worker at a time. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work)
    this.#queue = result.catch(() => undefined)
    return result
  }
}

/** Whether a failure is of the kind that trying again later can get past. */
export function mayPass({ status }: ApiError): boolean {
  return [0, 401, 412, 429].includes(status) || status >= 500
}

function shown({ live, draft }: OnServer): SharedState {
  const editing = startEditing({ document: (draft?.saved ?? live).document })
  return { editing, base: draft?.base ?? live, saved: draft?.saved, status: draft?.status }
}

function restored(path: string, { base, document, brokenSource, saved, sent }: Unsaved): SharedState {
  const isNew = base.revision === 0 && !saved
  const editing = startEditing({ document: editable(path, document) }, brokenSource)
  return { editing, base: isNew ? { document: editable(path, undefined), revision: 0 } : base, saved, sent, isNew }
}

function unsavedOf({ editing, base, saved, sent }: SharedState): Unsaved {
  return { base, saved, sent, document: editing.now.document, brokenSource: editing.brokenSource }
}
