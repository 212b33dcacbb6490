import { isSameJson } from '../../core/values/clash.ts'
import type { Properties } from '../../core/values/values.ts'
import type { OnServer, SavedDraft, Version } from '../api/drafts.ts'
import type { Unsaved } from './browser-copy.ts'

/** Someone else's change, to be merged into an edit. */
export interface Incoming {
  /** What they did: saved the draft, changed an upload that it uses, published, discarded the draft, or deleted the document. */
  cause: 'saved' | 'uploaded' | 'published' | 'discarded' | 'deleted'
  author?: string
  /** The last document that both edits share. */
  ancestor: Properties
  theirs: Properties
  /** What the edit builds on once it is merged. */
  base: Version
  saved: SavedDraft | undefined
}

/** The next thing on the server that an edit lacks: first the team's draft, and then the live revision. */
export function nextIncoming(
  { base, saved, sent, document }: Unsaved,
  { live, draft }: OnServer,
): Incoming | undefined {
  if (draft && (draft.saved.version !== saved?.version || draft.saved.base !== saved.base)) {
    const theirs = draft.saved.document
    const isAhead =
      base.revision === live.revision || (draft.base.revision !== live.revision && base.revision > draft.base.revision)
    const [older, newer] = isAhead ? [draft.base, base] : [base, draft.base]
    // A save whose answer was lost is not someone else's change.
    const ancestor = isSameJson(sent, theirs) ? theirs : (saved ?? older).document
    // A changed upload gives the drafts that use it a new version, with the same content.
    const isRenewed =
      saved?.base === draft.saved.base && isSameJson(saved.document, theirs) && !isSameJson(sent, theirs)
    const cause = isRenewed && draft.status.uploads.length > 0 ? 'uploaded' : 'saved'
    return { cause, author: draft.status.author, ancestor, theirs, base: newer, saved: draft.saved }
  }
  const isDeleted = live.revision === 0 && base.revision > 0
  const next = { base: live, saved: draft?.saved }
  if (isDeleted) return { ...next, cause: 'deleted', ancestor: document, theirs: document }
  if (saved && !draft) {
    if (live.revision !== saved.base)
      return { ...next, cause: 'published', ancestor: saved.document, theirs: live.document }
    // Someone who is still typing keeps the whole draft.
    const theirs = isSameJson(document, saved.document) ? live.document : document
    return { ...next, cause: 'discarded', ancestor: document, theirs }
  }
  if (live.revision === base.revision) return undefined
  return { ...next, cause: 'published', ancestor: base.document, theirs: live.document }
}
