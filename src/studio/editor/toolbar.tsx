import { CalendarClock, ExternalLink, History as HistoryIcon, Redo2, RotateCcw, Share2, Undo2 } from 'lucide-react'
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react'
import { defaultRoute } from '../../core/paths/route.ts'
import type { Kind } from '../../site/kinds.ts'
import type { Action } from '../api/hooks.ts'
import { useMay, useMayPublish } from '../api/rights.ts'
import type { Incoming } from '../team/catch-up.ts'
import { DraftNotices, SaveState } from '../team/draft-notices.tsx'
import { ScheduleDialog } from '../team/schedule-dialog.tsx'
import { ShareDialog } from '../team/share-dialog.tsx'
import type { TeamDraft } from '../team/use-shared-draft.ts'
import { FormDialog } from '../ui/dialog.tsx'
import { relativeTime } from '../ui/format.ts'
import { History } from '../ui/history.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Heading } from '../ui/layout.tsx'
import { ConflictDialog } from './conflict-dialog.tsx'
import type { Viewer } from './use-preview.ts'

interface Props {
  kind: Kind
  name: string
  draft: TeamDraft
  /** The visitor of the preview, and so of a link to it. */
  viewer: Viewer
  publishing: Action
}

/** The editor's heading: its state, undo and redo, the history, sharing and publishing. */
export function Toolbar({ kind, name, draft, viewer, publishing }: Props): ReactNode {
  const { document, isDirty, brokenSource, undo, redo, shared, state } = draft
  const { base, saved, status, clash } = state
  const [mayEdit, mayPublish] = [useMay('editor'), useMayPublish(kind)]
  const [dialog, setDialog] = useState<'history' | 'discard' | 'share' | 'schedule'>()
  const [putOff, setPutOff] = useState<Incoming>()
  const close = (): void => setDialog(undefined)
  const route = typeof base.document.route === 'string' ? base.document.route : defaultRoute(name)
  const isReady = isDirty && brokenSource === undefined && !clash && !publishing.busy
  const mayDiscard = (isDirty || saved) && base.revision > 0 && (mayPublish || !status?.scheduled)

  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const isElsewhere = event.target instanceof Element && event.target.closest('.source, dialog')
    const key = event.key.toLowerCase()
    if (isElsewhere || !(event.ctrlKey || event.metaKey) || (key !== 'z' && key !== 'y')) return
    event.preventDefault()
    ;(key === 'y' || event.shiftKey ? redo : undo)?.()
  })
  useEffect(() => {
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  }, [])

  return (
    <>
      <Heading {...(kind === 'settings' ? { title: 'Settings' } : { title: name, within: kind })}>
        <SaveState state={state} />
        <span role="status" className={`badge ${isDirty ? 'cancelled' : 'succeeded'}`}>
          {base.revision === 0
            ? 'Not published yet'
            : isDirty
              ? 'Unpublished changes'
              : `Revision ${base.revision} is live`}
        </span>
        {mayEdit && (
          <>
            <IconButton icon={Undo2} label="Undo" keys="Ctrl+Z" onClick={undo} />
            <IconButton icon={Redo2} label="Redo" keys="Ctrl+Y" onClick={redo} />
            <IconButton
              icon={RotateCcw}
              label="Discard changes"
              onClick={mayDiscard ? () => setDialog('discard') : undefined}
            />
          </>
        )}
        <IconButton
          icon={HistoryIcon}
          label="History"
          onClick={base.revision > 0 ? () => setDialog('history') : undefined}
        />
        {kind === 'pages' && (
          <IconButton
            icon={ExternalLink}
            label="Open the live page"
            onClick={base.revision > 0 && !route.includes('/:') ? () => open(route, '_blank', 'noopener') : undefined}
          />
        )}
        {mayEdit && (
          <button
            type="button"
            className={mayPublish ? undefined : 'primary'}
            disabled={!isReady}
            onClick={() => setDialog('share')}
          >
            <Share2 size={15} aria-hidden /> Share
          </button>
        )}
        {mayPublish && (
          <>
            <button type="button" disabled={!isReady} onClick={() => setDialog('schedule')}>
              <CalendarClock size={15} aria-hidden /> Schedule
            </button>
            <button
              type="button"
              className="primary"
              disabled={!isReady}
              onClick={() => publishing.run(() => shared.publish())}
            >
              Publish
            </button>
          </>
        )}
      </Heading>
      <DraftNotices
        draft={draft}
        mayPublish={mayPublish}
        onSchedule={() => setDialog('schedule')}
        onResolve={() => setPutOff(undefined)}
      />
      {dialog === 'history' && <History kind={kind} name={name} onRestored={() => shared.refresh()} onClose={close} />}
      {dialog === 'share' && <ShareDialog draft={draft} viewer={viewer} onClose={close} />}
      {dialog === 'schedule' && <ScheduleDialog at={status?.scheduled?.at} shared={shared} onClose={close} />}
      {dialog === 'discard' && (
        <FormDialog
          title="Discard the draft?"
          submit="Discard"
          dangerous
          onSubmit={() => shared.discard()}
          onClose={close}
        >
          <p>
            It goes back to what is live, for everyone in the team.{' '}
            {status && `It was last saved ${relativeTime(status.saved_at)}, by ${status.author}.`}{' '}
            {status?.scheduled && 'Its schedule is cancelled.'}
          </p>
        </FormDialog>
      )}
      {clash && clash !== putOff && (
        <ConflictDialog
          mine={document}
          incoming={clash}
          onResolve={(choices) => shared.resolve(choices)}
          onClose={() => setPutOff(clash)}
        />
      )}
    </>
  )
}
