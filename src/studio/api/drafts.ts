import type { CheckedDraft, ListedDraft } from '../../api/drafts.ts'
import { isRecord, type Properties } from '../../core/values/values.ts'
import { withBlocks } from '../editor/tree.ts'
import { call, getDocument, request, revisionOf, unlessMissing } from './client.ts'
import { type Loaded, useApi } from './hooks.ts'
import { SETTINGS_PATH } from './settings.ts'

/** A document at a revision. 0 is the revision of one that was never published. */
export interface Version {
  document: Properties
  revision: number
}

/** A draft as the Worker has it. `base` is the revision that it builds on. */
export interface SavedDraft {
  document: Properties
  version: number
  base: number
}

/** All that the Worker has of a document. */
export interface OnServer {
  live: Version
  draft?: { saved: SavedDraft; base: Version; status: CheckedDraft }
}

/** Every draft, and every upload that is not live yet. */
export function useDrafts(): Loaded<{ items: ListedDraft[] }> {
  return useApi('/drafts')
}

/** The live version; an empty one at revision 0 if there is none. */
export async function loadVersion(path: string): Promise<Version> {
  const { document, revision = 0 } = (await getDocument(path).catch(unlessMissing)) ?? {}
  return { document: editable(path, document), revision }
}

export async function loadFromServer(path: string): Promise<OnServer> {
  // The draft comes first. The other way round, one that is published in between would seem to have been discarded.
  const [response, status] = await Promise.all([
    request('GET', `${path}/draft`).catch(unlessMissing),
    call<CheckedDraft>('GET', `${path}/draft/status`).catch(unlessMissing),
  ])
  const live = await loadVersion(path)
  if (!response || !status) return { live }
  const revision = Number(response.headers.get('edgeblocks-base'))
  const saved = { document: editable(path, await response.json()), version: revisionOf(response), base: revision }
  const base = revision === live.revision ? live : await loadRevision(path, revision)
  return { live, draft: { saved, base, status } }
}

/** A revision that is no longer kept counts as empty, so that a merge from it drops nothing. */
async function loadRevision(path: string, revision: number): Promise<Version> {
  const document = revision > 0 ? await call('GET', `${path}?revision=${revision}`).catch(unlessMissing) : undefined
  return { document: editable(path, document), revision }
}

/** A document in the form that the editor works on. */
export function editable(path: string, document: unknown): Properties {
  if (path !== SETTINGS_PATH) return withBlocks(document)
  return isRecord(document) ? document : {}
}
