import { Copy, Plus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import { pathOf } from '../api/client.ts'
import { hasDraft } from '../editor/use-draft.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { Listing } from '../ui/listing.tsx'
import { NewDocumentDialog } from './new-document.tsx'
import { Unpublished } from './unpublished.tsx'

const ABOUT = {
  pages: 'A page is a tree of blocks with a route. Make the first one.',
  partials: 'A partial is a tree of blocks that many pages share, such as a header.',
}

export function DocumentsScreen({ kind }: { kind: keyof typeof ABOUT }): ReactNode {
  const [fresh, setFresh] = useState<{ copyOf?: string }>()
  const one = kind.slice(0, -1)

  return (
    <Listing
      kind={kind}
      about={ABOUT[kind]}
      columns={kind === 'pages' ? ['Name', 'Route'] : ['Name']}
      actions={
        <button type="button" className="primary" onClick={() => setFresh({})}>
          <Plus size={15} aria-hidden /> New {one}
        </button>
      }
      cells={({ name, route }) => (
        <>
          <td>
            <Link href={pathOf(kind, name)}>{name}</Link>{' '}
            {hasDraft(pathOf(kind, name)) && <span className="badge cancelled">draft</span>}
          </td>
          {route && (
            <td>
              <code>{route}</code>
            </td>
          )}
        </>
      )}
      tools={({ name }) => (
        <IconButton icon={Copy} label={`Duplicate ${name}`} onClick={() => setFresh({ copyOf: name })} />
      )}
    >
      <Unpublished kind={kind} />
      {fresh && <NewDocumentDialog kind={kind} {...fresh} onClose={() => setFresh(undefined)} />}
    </Listing>
  )
}
