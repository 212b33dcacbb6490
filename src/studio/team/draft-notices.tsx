import { CalendarClock, Check, CloudOff, Eye, LoaderCircle, type LucideIcon, TriangleAlert, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { useAction } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { Alert } from '../ui/feedback.tsx'
import { localTime, relativeTime } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import type { Incoming } from './catch-up.ts'
import { isUnsaved, mayPass, type SharedState } from './shared-draft.ts'
import type { TeamDraft } from './use-shared-draft.ts'

/** Whether the Worker has the edit. */
export function SaveState({ state }: { state: SharedState }): ReactNode {
  const [Icon, words] = (useMay('editor') ? saveStateOf(state) : [Eye, 'View only']) ?? []
  const { status } = state
  return (
    <span
      role="status"
      className={Icon === CloudOff || Icon === TriangleAlert ? 'save-state warn' : 'save-state'}
      title={status && `Last saved ${relativeTime(status.saved_at)}, by ${status.author}`}
    >
      {Icon && <Icon size={14} aria-hidden />} {words}
    </span>
  )
}

function saveStateOf(state: SharedState): [LucideIcon, string] | undefined {
  const { failure, clash, editing, saved } = state
  if (clash || editing.brokenSource !== undefined) return [TriangleAlert, 'Not saved']
  if (!isUnsaved(state)) return saved && [Check, 'Draft saved']
  if (!failure) return [LoaderCircle, 'Saving…']
  return failure.status === 0 ? [CloudOff, 'Offline'] : [TriangleAlert, 'Not saved']
}

interface Props {
  draft: TeamDraft
  mayPublish: boolean
  onSchedule(): void
  onResolve(): void
}

/** What the person must know of the draft: a failed save, what others did, and its time. */
export function DraftNotices({ draft: { state, shared }, mayPublish, onSchedule, onResolve }: Props): ReactNode {
  const { failure, clash, merged, status, isAtRisk } = state
  const cancelling = useAction()
  const scheduled = status?.scheduled
  // These belong to no field, and a preview does not find them.
  const aboutUploads = status?.uploads.length ? [...status.faults, ...status.warnings].filter(({ path }) => !path) : []
  const keptWhere = isAtRisk
    ? 'Keep this tab open, or your changes are lost.'
    : 'Your changes are kept in this browser.'
  return (
    <div className="notices" aria-live="polite">
      {failure && isUnsaved(state) && (
        <div className="alert warn">
          <p>
            {failure.status === 0 ? 'The Worker cannot be reached' : `The draft could not be saved: ${failure.message}`}
            . {keptWhere} {mayPass(failure) && 'They are saved as soon as that is possible.'}
          </p>
        </div>
      )}
      {clash && (
        <div className="alert warn">
          <p>Someone else changed the same thing as you. Nothing is saved until you have chosen. {keptWhere}</p>
          <button type="button" onClick={onResolve}>
            Choose
          </button>
        </div>
      )}
      {merged && (
        <div className="alert running">
          <p>
            {describeMerged(merged)}{' '}
            {state.isHeldBack && <strong>Nothing was published or scheduled. Look it over, and try again.</strong>}
          </p>
          <IconButton icon={X} label="Dismiss" onClick={() => shared.dismissMerged()} />
        </div>
      )}
      {aboutUploads.length > 0 && (
        <div className="alert warn">
          <p>{aboutUploads.map(({ message }) => message).join('\n')}</p>
        </div>
      )}
      {scheduled && (
        <div className={`alert ${scheduled.error ? 'bad' : 'running'}`}>
          <CalendarClock size={16} aria-hidden />
          {scheduled.error ? (
            <p>
              <strong>It could not be published on {localTime(scheduled.at)}.</strong> {scheduled.error}
            </p>
          ) : (
            <p>
              Goes live on {localTime(scheduled.at)}. Scheduled by {scheduled.author}.{' '}
              {(scheduled.version !== status.version || isUnsaved(state)) && (
                <strong>The draft has changed since, and those changes go live only if it is scheduled again.</strong>
              )}
            </p>
          )}
          {mayPublish && (
            <>
              <button type="button" onClick={onSchedule}>
                Schedule again
              </button>
              <button
                type="button"
                disabled={cancelling.busy}
                onClick={() => cancelling.run(() => shared.cancelSchedule())}
              >
                Cancel schedule
              </button>
            </>
          )}
        </div>
      )}
      <Alert error={cancelling.error} />
    </div>
  )
}

function describeMerged({ cause, author, base }: Incoming): string {
  return {
    saved: `Changes by ${author} have been merged in.`,
    uploaded: `A file that this draft uses was changed by ${author}. Reload the studio to see it.`,
    published: `Revision ${base.revision} was published meanwhile, and its changes are shown here.`,
    discarded: 'Someone else has discarded the draft. Undo brings it back.',
    deleted: 'Someone else has deleted this from the site. Publishing brings it back.',
  }[cause]
}
