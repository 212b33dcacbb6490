import { type ReactNode, useId, useState } from 'react'
import useSWR from 'swr'
import type { Revision } from '../../api/documents.ts'
import type { Kind } from '../../site/kinds.ts'
import { call, getAll, pathOf } from '../api/client.ts'
import { useAction, useApi } from '../api/hooks.ts'
import { useMayPublish } from '../api/rights.ts'
import { Dialog } from './dialog.tsx'
import { Diff } from './diff.tsx'
import { Alert, Await } from './feedback.tsx'
import { byline } from './format.ts'
import { RowTable } from './layout.tsx'

interface Props {
  kind: Kind
  name: string
  onClose(): void
  onRestored?(): Promise<void>
}

/** A document's revisions, what going back to one would change, and the way to do it. */
export function History({ kind, name, onClose, onRestored }: Props): ReactNode {
  const path = pathOf(kind, name)
  // A new cache key each time this opens, since a cached list may mark the wrong revision as live.
  const revisions = useSWR([path, 'revisions', useId()], () => getAll<Revision>(`${path}/revisions`))
  const [chosen, choose] = useState<number>()
  const [live, previous] = revisions.data ?? []
  const shown = chosen ?? previous?.revision ?? live?.revision
  const sample = kind === 'datasets' ? '&limit=5' : ''
  const old = useApi<Record<string, unknown>[]>(shown ? `${path}?revision=${shown}${sample}` : null)
  const current = useApi<unknown>(live && !sample ? `${path}?revision=${live.revision}` : null)
  const action = useAction()
  const mayRestore = useMayPublish(kind)
  const restore = async (): Promise<void> => {
    await call('POST', `${path}/rollback`, { body: { revision: shown }, basedOn: live?.revision })
    await onRestored?.()
    onClose()
  }
  return (
    <Dialog title={`History of ${name}`} onClose={onClose} wide>
      <Await {...revisions}>
        {(all) => (
          <div className="history">
            <ul>
              {all.map(({ revision, ...written }) => (
                <li key={revision}>
                  <button type="button" aria-pressed={revision === shown} onClick={() => choose(revision)}>
                    <strong>
                      Revision {revision} {revision === live?.revision && <span className="badge succeeded">live</span>}
                    </strong>
                    <span className="muted">{byline(written)}</span>
                  </button>
                </li>
              ))}
            </ul>
            <div>
              <p className="muted">
                {sample ? `The first rows of revision ${shown}` : `What rolling back to revision ${shown} would change`}
              </p>
              <Await {...old}>
                {(document) =>
                  sample ? (
                    <RowTable columns={Object.keys(document[0] ?? {})} rows={document} />
                  ) : (
                    current.data !== undefined && <Diff before={current.data} after={document} />
                  )
                }
              </Await>
            </div>
          </div>
        )}
      </Await>
      <Alert error={action.error} />
      {mayRestore && (
        <footer>
          <button
            type="button"
            className="primary"
            disabled={shown === live?.revision || action.busy}
            onClick={() => action.run(restore)}
          >
            Roll back to revision {shown}
          </button>
        </footer>
      )}
    </Dialog>
  )
}
