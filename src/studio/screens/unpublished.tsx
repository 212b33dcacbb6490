import { Trash2 } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import type { ListedDraft } from '../../api/drafts.ts'
import type { Kind } from '../../site/kinds.ts'
import { pathOf, request } from '../api/client.ts'
import { useMay } from '../api/rights.ts'
import { discardUnsaved } from '../team/browser-copy.ts'
import { DocumentState } from '../team/document-state.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { relativeTime } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'

interface Props {
  kind: Kind
  name: string
  draft: ListedDraft | undefined
  isUnsaved: boolean
  onDiscarded(): void
}

export function draftByline({ saved_at, author }: ListedDraft): string {
  return `${relativeTime(saved_at)}, by ${author}`
}

/** The row of a page or a partial that is not live. */
export function UnpublishedRow({ kind, name, draft, isUnsaved, onDiscarded }: Props): ReactNode {
  const [isDiscarding, setDiscarding] = useState(false)
  const mayDiscard = useMay(draft?.scheduled ? 'publisher' : 'editor')
  const path = pathOf(kind, name)
  async function discard(): Promise<void> {
    if (draft) await request('DELETE', `${path}/draft`, { basedOn: draft.version })
    discardUnsaved(path)
    onDiscarded()
  }
  return (
    <tr>
      <td>
        <Link href={path}>{name}</Link>
      </td>
      {kind === 'pages' && <td className="muted">Not published yet</td>}
      <td>
        <DocumentState isLive={false} draft={draft} isUnsaved={isUnsaved} />
      </td>
      <td className="muted">{draft && draftByline(draft)}</td>
      <td className="tools">
        {mayDiscard && <IconButton icon={Trash2} label={`Discard ${name}`} onClick={() => setDiscarding(true)} />}
        {isDiscarding && (
          <FormDialog
            title={`Discard ${name}?`}
            submit="Discard"
            dangerous
            onClose={() => setDiscarding(false)}
            onSubmit={discard}
          >
            <p>It is not published, so it cannot be brought back.</p>
          </FormDialog>
        )}
      </td>
    </tr>
  )
}
