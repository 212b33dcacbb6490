import { Plus, Trash2 } from 'lucide-react'
import { type ReactNode, use, useState } from 'react'
import { Redirect } from 'wouter'
import type { ListedToken, NewToken, Session } from '../../api/team.ts'
import { ROLES, type Role } from '../../core/team/roles.ts'
import { call, request } from '../api/client.ts'
import { useApi } from '../api/hooks.ts'
import { SignedIn, useMay } from '../api/rights.ts'
import { Dialog, FormDialog } from '../ui/dialog.tsx'
import { Await, Empty } from '../ui/feedback.tsx'
import { relativeTime, toWords } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { Screen, Table } from '../ui/layout.tsx'
import { NameField } from '../ui/name-field.tsx'
import { CopyField } from './copy-field.tsx'

const RIGHTS: Record<Role, string> = {
  viewer: 'Looks at everything, and changes nothing.',
  editor: 'Writes drafts and shares previews, but puts nothing live.',
  publisher: 'Also publishes, deletes and starts runs.',
  admin: 'Also publishes the settings and manages the team.',
}

/** Where an admin makes, lists and ends tokens. */
export function TeamScreen(): ReactNode {
  return useMay('admin') ? <Tokens /> : <Redirect to="/pages" replace />
}

function Tokens(): ReactNode {
  const tokens = useApi<{ items: ListedToken[] }>('/tokens')
  const user = use(SignedIn)
  const [wanted, setWanted] = useState<Session>()
  const [made, setMade] = useState<NewToken>()
  const [toEnd, setToEnd] = useState<string>()
  const actions = (
    <button type="button" className="primary" onClick={() => setWanted({ name: '', role: 'editor' })}>
      <Plus size={15} aria-hidden /> New token
    </button>
  )
  return (
    <Screen title="Team" actions={actions}>
      <Await {...tokens}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No tokens yet">
              Give each person a token of their own, with a role that says what they may do.
            </Empty>
          ) : (
            <Table label="Tokens" columns={['Name', 'Role', 'Made', '']}>
              {items.map(({ name, role, author, created_at }) => (
                <tr key={name}>
                  <td>{name}</td>
                  <td title={RIGHTS[role]}>{toWords(role)}</td>
                  <td className="muted">
                    {relativeTime(created_at)}, by {author}
                  </td>
                  <td className="tools">
                    <IconButton icon={Trash2} label={`End the token of ${name}`} onClick={() => setToEnd(name)} />
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Await>
      {wanted && (
        <FormDialog
          title="New token"
          submit="Make token"
          onSubmit={() => call<NewToken>('POST', '/tokens', { body: wanted }).then(setMade)}
          onClose={() => setWanted(undefined)}
        >
          <NameField
            value={wanted.name}
            hint="It stands beside each of their changes."
            onChange={(name) => setWanted({ ...wanted, name })}
          />
          <fieldset className="options" aria-label="Role">
            {ROLES.map((role) => (
              <label key={role}>
                <input
                  type="radio"
                  name="role"
                  checked={wanted.role === role}
                  onChange={() => setWanted({ ...wanted, role })}
                />
                <strong>{toWords(role)}</strong>
                <span className="muted">{RIGHTS[role]}</span>
              </label>
            ))}
          </fieldset>
        </FormDialog>
      )}
      {made && !wanted && (
        <Dialog title={`The token of ${made.name}`} onClose={() => setMade(undefined)}>
          <CopyField
            label="Token"
            hint="Copy it now, because it is never shown again. Hand it over as you would a password."
            value={made.token}
          />
        </Dialog>
      )}
      {toEnd && (
        <FormDialog
          title={`End the token of ${toEnd}?`}
          submit="End token"
          dangerous
          onSubmit={() => request('DELETE', `/tokens/${encodeURIComponent(toEnd)}`)}
          onClose={() => setToEnd(undefined)}
        >
          <p>It stops working at once. Their drafts, and what they have published or scheduled, stay.</p>
          {toEnd === user.name && <p className="alert warn">You are signed in with this token.</p>}
        </FormDialog>
      )}
    </Screen>
  )
}
