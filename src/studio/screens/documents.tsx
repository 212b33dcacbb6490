import { Copy, Plus } from 'lucide-react'
import { type ReactNode, useReducer, useState } from 'react'
import { Link } from 'wouter'
import type { ListedDraft } from '../../api/drafts.ts'
import { pathOf } from '../api/client.ts'
import { useDrafts } from '../api/drafts.ts'
import { useExperiments } from '../api/experiments.ts'
import { useListing } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { unsavedNames } from '../team/browser-copy.ts'
import { DocumentState } from '../team/document-state.tsx'
import { Alert } from '../ui/feedback.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Listing } from '../ui/listing.tsx'
import { NewDocumentDialog } from './new-document.tsx'
import { draftByline, UnpublishedRow } from './unpublished.tsx'

const ABOUT = {
  pages: 'A page is a tree of blocks with a route. Make the first one.',
  partials: 'A partial is a tree of blocks that many pages share, such as a header.',
}

export function DocumentsScreen({ kind }: { kind: keyof typeof ABOUT }): ReactNode {
  const [fresh, setFresh] = useState<{ copyOf?: string }>()
  const mayEdit = useMay('editor')
  const live = useListing(kind).data
  const drafts = useDrafts()
  const experiments = useExperiments()
  // The browser's storage tells nobody of a change.
  const [, redraw] = useReducer((count: number) => count + 1, 0)

  const draftOf = new Map(drafts.data?.items.filter((one) => one.kind === kind).map((one) => [one.name, one]))
  const unsaved = mayEdit ? unsavedNames(kind) : []
  const tested = experiments.data?.items.flatMap(({ documents }) => documents).filter((one) => one.kind === kind)
  const stateOf = (name: string): { draft: ListedDraft | undefined; isUnsaved: boolean } => ({
    draft: draftOf.get(name),
    isUnsaved: unsaved.includes(name),
  })
  const unpublished = [...new Set([...draftOf.keys(), ...unsaved])]
    .filter((name) => !live?.some((one) => one.name === name))
    .sort()
    .map((name) => ({
      name,
      row: <UnpublishedRow key={name} kind={kind} name={name} {...stateOf(name)} onDiscarded={redraw} />,
    }))

  return (
    <Listing
      kind={kind}
      about={ABOUT[kind]}
      columns={kind === 'pages' ? ['Name', 'Route', 'State'] : ['Name', 'State']}
      actionsFor="editor"
      actions={
        <button type="button" className="primary" onClick={() => setFresh({})}>
          <Plus size={15} aria-hidden /> New {kind.slice(0, -1)}
        </button>
      }
      unpublished={unpublished}
      cells={({ name, route }) => (
        <>
          <td>
            <Link href={pathOf(kind, name)}>{name}</Link>
          </td>
          {route && (
            <td>
              <code>{route}</code>
            </td>
          )}
          <td>
            <DocumentState isLive isTested={tested?.some((one) => one.name === name)} {...stateOf(name)} />
          </td>
        </>
      )}
      changed={({ name, created_at }) => {
        const draft = draftOf.get(name)
        return draft && draft.saved_at > created_at ? draftByline(draft) : undefined
      }}
      tools={({ name }) =>
        mayEdit && <IconButton icon={Copy} label={`Duplicate ${name}`} onClick={() => setFresh({ copyOf: name })} />
      }
    >
      <Alert error={live && (drafts.error ?? experiments.error)} />
      {fresh && <NewDocumentDialog kind={kind} {...fresh} onClose={() => setFresh(undefined)} />}
    </Listing>
  )
}
