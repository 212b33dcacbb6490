import { type ReactNode, useEffect, useState } from 'react'
import { ApiError, request } from '../api/client.ts'
import { signIn } from '../api/session.ts'
import { Labelled } from '../forms/inputs.tsx'
import { Dialog, FormDialog } from '../ui/dialog.tsx'

const WRONG = 'The Worker does not know that token'

/** Asks for a token, unless Cloudflare Access vouches for the person, or no token would help. */
export function SignIn({ hasExpired }: { hasExpired: boolean }): ReactNode {
  const [refusal, setRefusal] = useState<ApiError>()
  useEffect(() => {
    let isShown = true
    request('GET', '/session').then(() => isShown && signIn(''), setRefusal)
    return () => {
      isShown = false
    }
  }, [])
  if (!refusal) return null
  if (refusal.code !== 'wrong_host') return <TokenForm hasExpired={hasExpired} refusal={refusal} />
  return (
    <Dialog title="The studio is at another address">
      <p>
        This site keeps its studio on a host of its own, apart from its pages. Ask an admin for the address: it is the
        Worker’s <code>EDGEBLOCKS_ADMIN_HOST</code>. Do not enter a token here.
      </p>
    </Dialog>
  )
}

function TokenForm({ hasExpired, refusal }: { hasExpired: boolean; refusal: ApiError }): ReactNode {
  const [typed, setTyped] = useState('')
  async function submit(): Promise<void> {
    const token = typed.trim()
    if (!/^[ -~]+$/.test(token)) throw new ApiError(401, WRONG)
    await request('GET', '/session', { headers: { authorization: `Bearer ${token}` } }).catch((error: unknown) => {
      const isWrong = error instanceof ApiError && error.status === 401 && error.code === 'token_wrong'
      throw isWrong ? new ApiError(401, WRONG) : error
    })
    signIn(token)
  }
  return (
    <FormDialog title={hasExpired ? 'Sign in again' : 'Sign in to edgeblocks'} submit="Sign in" onSubmit={submit}>
      {hasExpired && <p>Your sign-in has ended. Your edits are kept.</p>}
      {refusal.code !== 'token_wrong' && <p className="alert warn">{refusal.message}</p>}
      <Labelled
        label="Token"
        hint="The one that an admin gave you, or the Worker’s EDGEBLOCKS_TOKEN. It stays in this tab only."
      >
        {(control) => (
          <input
            {...control}
            type="password"
            required
            autoComplete="current-password"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
      </Labelled>
    </FormDialog>
  )
}
