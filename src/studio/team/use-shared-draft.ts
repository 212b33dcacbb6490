import { useEffect, useId, useMemo, useState, useSyncExternalStore } from 'react'
import useSWR from 'swr'
import { isSameJson } from '../../core/values/clash.ts'
import { loadFromServer, type OnServer } from '../api/drafts.ts'
import { refreshAll } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { useSession } from '../api/session.ts'
import { type Draft, draftOf } from '../editor/use-draft.ts'
import { warnOnLeaving } from '../ui/warn-on-leaving.ts'
import { isUnsaved, mayPass, SharedDraft, type SharedState } from './shared-draft.ts'

/** A draft that the team shares. */
export interface TeamDraft extends Draft {
  shared: SharedDraft
  state: SharedState
}

const TYPING_PAUSE = 700
const RETRY_PAUSE = 4000
const REFRESH_INTERVAL = 30_000

/** The last saves of editors that have closed, by path. */
const closing = new Map<string, Promise<unknown>>()

/** Loads what `useSharedDraft` starts from. */
export async function openDraft(path: string): Promise<OnServer> {
  await closing.get(path)
  return loadFromServer(path)
}

/** An edit that is saved shortly after each change, and that takes in what others do. */
export function useSharedDraft(path: string, opened: OnServer): TeamDraft {
  const mayEdit = useMay('editor')
  const isSignedIn = useSession() === 'in'
  const [shared] = useState(() => new SharedDraft(path, opened, mayEdit))
  const state = useSyncExternalStore(shared.subscribe, shared.state)
  const { editing, base, saved, failure, clash, isAtRisk } = state
  const { document } = editing.now

  // A change of any of these can leave something to save.
  useEffect(() => {
    if (!isSignedIn || !isUnsaved(shared.state())) return
    const timer = setTimeout(() => shared.save(), TYPING_PAUSE)
    return () => clearTimeout(timer)
  }, [shared, isSignedIn, document, editing.brokenSource, base, saved, clash])

  useEffect(() => {
    if (!isSignedIn || !failure || !mayPass(failure)) return
    const timer = setTimeout(() => shared.save(), RETRY_PAUSE)
    return () => clearTimeout(timer)
  }, [shared, isSignedIn, failure])

  // SWR does it when the tab gets the focus or the connection back, and not while it is hidden.
  useSWR(['shared draft', useId()], () => (isSignedIn ? shared.refresh().catch(() => undefined) : undefined), {
    revalidateOnMount: false,
    refreshInterval: REFRESH_INTERVAL,
  })

  useEffect(() => (isAtRisk ? warnOnLeaving() : undefined), [isAtRisk])

  useEffect(
    () => () => {
      const wasUnsaved = isUnsaved(shared.state())
      const last = shared.save()
      closing.set(path, last)
      if (wasUnsaved) last.then(refreshAll)
    },
    [shared, path],
  )

  const isChanged = useMemo(() => !isSameJson(document, base.document), [document, base])
  const isDirty = isChanged || editing.brokenSource !== undefined || base.revision === 0
  return { ...draftOf(editing, isDirty, shared.change), shared, state }
}
