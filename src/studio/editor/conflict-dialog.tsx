import type { ReactNode } from 'react'
import { Dialog } from '../ui/dialog.tsx'
import { Diff } from '../ui/diff.tsx'
import type { Draft, Version } from './use-draft.ts'

interface Props {
  draft: Draft
  /** What is live now. */
  theirs: Version
  onOverwrite(): void
  onClose(): void
}

export function ConflictDialog({ draft, theirs, onOverwrite, onClose }: Props): ReactNode {
  const takeTheirs = (): void => {
    draft.edit({ document: theirs.document })
    draft.rebase(theirs)
    onClose()
  }
  return (
    <Dialog title="Someone else published first" onClose={onClose} wide>
      <p>
        Your edit is kept, and nothing was overwritten.{' '}
        {theirs.revision > 0 ? 'This is what they changed since you began:' : 'They deleted it.'}
      </p>
      {theirs.revision > 0 && <Diff before={draft.base.document} after={theirs.document} />}
      <footer>
        <button type="button" onClick={onClose}>
          Keep editing
        </button>
        <button type="button" title="Undo brings your edit back" onClick={takeTheirs}>
          Take theirs
        </button>
        <button type="button" className="danger" onClick={onOverwrite}>
          Publish mine over theirs
        </button>
      </footer>
    </Dialog>
  )
}
