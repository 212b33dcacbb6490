import { useEffect, useState } from 'react'
import { isSameJson } from '../../core/values/clash.ts'
import type { Properties } from '../../core/values/values.ts'
import { request, unlessMissing } from '../api/client.ts'
import { BrowserCopy } from '../team/browser-copy.ts'
import { warnOnLeaving } from '../ui/warn-on-leaving.ts'
import type { Edited } from './edits.ts'

/** An edit in progress, with what undo and redo lead to. */
export interface Editing {
  now: Edited
  past: Edited[]
  future: Edited[]
  /** The text of the source view, while it is not valid JSON. */
  brokenSource?: string
  lastChange?: { field: string; time: number }
}

export interface Draft extends Edited {
  /** Whether there is anything to publish. */
  isDirty: boolean
  brokenSource: string | undefined
  /** Changes to one field in quick succession are undone together. */
  edit(edited: Edited, field?: string): void
  select(path: string | undefined): void
  setBrokenSource(text: string | undefined): void
  undo: (() => void) | undefined
  redo: (() => void) | undefined
}

const MOST_UNDOS = 200
const TYPING_PAUSE = 1000
const EMPTY = { document: {}, revision: 1 }

export function startEditing(now: Edited, brokenSource?: string): Editing {
  return { now, past: [], future: [], brokenSource }
}

export function withEdit(old: Editing, edited: Edited, field?: string): Editing {
  const time = Date.now()
  const isTyping = field !== undefined && old.lastChange?.field === field && time - old.lastChange.time < TYPING_PAUSE
  return {
    now: { ...old.now, ...edited },
    past: isTyping ? old.past : [...old.past, old.now].slice(-MOST_UNDOS),
    future: [],
    lastChange: field === undefined ? undefined : { field, time },
  }
}

/** What the editor's parts work with. */
export function draftOf(
  editing: Editing,
  isDirty: boolean,
  change: (update: (old: Editing) => Editing) => void,
): Draft {
  const { now, past, future, brokenSource } = editing
  const [previous, next] = [past.at(-1), future.at(-1)]
  return {
    ...now,
    isDirty,
    brokenSource,
    edit: (edited, field) => change((old) => withEdit(old, edited, field)),
    select: (selected) => change((old) => ({ ...old, now: { ...old.now, selected } })),
    setBrokenSource: (text) => change((old) => ({ ...old, brokenSource: text })),
    undo: previous && (() => change(() => ({ now: previous, past: past.slice(0, -1), future: [...future, now] }))),
    redo: next && (() => change(() => ({ now: next, past: [...past, now], future: future.slice(0, -1) }))),
  }
}

/** An edit that starts empty, of something that has no draft on the Worker. It is kept in the browser. */
export function useBrowserDraft(path: string): Draft {
  const [copy] = useState(() => new BrowserCopy(path))
  const [editing, setEditing] = useState(() => startEditing({ document: copy.read()?.document ?? {} }))
  const { document } = editing.now
  const isDirty = !isSameJson(document, EMPTY.document)
  useEffect(() => {
    if (!isDirty) copy.remove()
    else if (!copy.write({ base: EMPTY, document })) return warnOnLeaving()
  }, [copy, isDirty, document])
  return draftOf(editing, isDirty, setEditing)
}

/** Starts an edit of a document that does not exist yet. The editor saves it when it opens. */
export function startDraft(path: string, document: Properties): void {
  new BrowserCopy(path).write({ base: { document: {}, revision: 0 }, document })
}

/** Whether this browser or the Worker has a draft of it. */
export async function hasDraft(path: string): Promise<boolean> {
  return Boolean(new BrowserCopy(path).read() ?? (await request('GET', `${path}/draft`).catch(unlessMissing)))
}
