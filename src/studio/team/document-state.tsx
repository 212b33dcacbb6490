import type { ReactNode } from 'react'
import type { ListedDraft } from '../../api/drafts.ts'
import { localTime } from '../ui/format.ts'

interface Props {
  isLive: boolean
  draft: ListedDraft | undefined
  /** Whether this browser has an edit that the Worker lacks. */
  isUnsaved: boolean
  isTested?: boolean
}

/** The badges of a page or a partial in its list. */
export function DocumentState({ isLive, draft, isUnsaved, isTested }: Props): ReactNode {
  const scheduled = draft?.scheduled
  return (
    <div className="states">
      {isLive && <span className="badge succeeded">Live</span>}
      {isTested && <span className="badge running">Under test</span>}
      {draft && scheduled?.version !== draft.version && <span className="badge warn">Draft</span>}
      {scheduled && !scheduled.error && <span className="badge running">Scheduled for {localTime(scheduled.at)}</span>}
      {scheduled?.error && (
        <span className="badge failed" title={scheduled.error}>
          Scheduled publish failed
        </span>
      )}
      {isUnsaved && (
        <span className="badge warn" title="Open it to save it for the team">
          Unsaved in this browser
        </span>
      )}
    </div>
  )
}
