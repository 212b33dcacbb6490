import { History as HistoryIcon, Pencil, Plus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Redirect } from 'wouter'
import type { KindInfo } from '../../api/kinds.ts'
import { getDocument, pathOf, request } from '../api/client.ts'
import { useAction } from '../api/hooks.ts'
import { useKinds } from '../api/kinds.ts'
import { useMay } from '../api/rights.ts'
import { Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { Alert, Await } from '../ui/feedback.tsx'
import { History } from '../ui/history.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Listing } from '../ui/listing.tsx'
import { NameField } from '../ui/name-field.tsx'

/** A document that is being edited. `revision` is 0 for a new one. */
type Edit = { name: string; text: string; revision: number }

/** The screen of any kind that has none of its own. An address that names no kind leads to the pages. */
export function PlainScreen({ kind }: { kind: string }): ReactNode {
  const kinds = useKinds()
  return (
    <Await {...kinds}>
      {({ items }) => {
        const info = items.find((item) => item.kind === kind)
        return info ? <PlainListing {...info} /> : <Redirect to="/pages" replace />
      }}
    </Await>
  )
}

function PlainListing({ kind, singular, about }: KindInfo): ReactNode {
  const [edit, setEdit] = useState<Edit>()
  const [historyOf, setHistoryOf] = useState<string>()
  const opening = useAction()
  const mayPublish = useMay('publisher')

  async function open(name: string): Promise<void> {
    const { document, revision } = await getDocument(pathOf(kind, name))
    setEdit({ name, revision, text: JSON.stringify(document, null, 2) })
  }

  return (
    <Listing
      kind={kind}
      about={about}
      columns={['Name']}
      actions={
        <button type="button" className="primary" onClick={() => setEdit({ name: '', text: '{}', revision: 0 })}>
          <Plus size={15} aria-hidden /> New {singular}
        </button>
      }
      cells={({ name }) => <td>{name}</td>}
      tools={({ name }) => (
        <>
          {mayPublish && (
            <IconButton icon={Pencil} label={`Edit ${name}`} onClick={() => opening.run(() => open(name))} />
          )}
          <IconButton icon={HistoryIcon} label={`History of ${name}`} onClick={() => setHistoryOf(name)} />
        </>
      )}
    >
      <Alert error={opening.error} />
      {historyOf && <History kind={kind} name={historyOf} onClose={() => setHistoryOf(undefined)} />}
      {edit && (
        <FormDialog
          wide
          title={edit.revision ? `Edit ${edit.name}` : `New ${singular}`}
          submit="Publish"
          // Sent as typed, so that the Worker can give the line of a syntax error.
          onSubmit={() =>
            request('PUT', pathOf(kind, edit.name), { body: new Blob([edit.text]), basedOn: edit.revision })
          }
          onClose={() => setEdit(undefined)}
        >
          {edit.revision === 0 && <NameField value={edit.name} onChange={(name) => setEdit({ ...edit, name })} />}
          <Labelled label="JSON">
            {(control) => (
              <textarea
                {...control}
                rows={18}
                spellCheck={false}
                value={edit.text}
                onChange={({ target }) => setEdit({ ...edit, text: target.value })}
              />
            )}
          </Labelled>
        </FormDialog>
      )}
    </Listing>
  )
}
