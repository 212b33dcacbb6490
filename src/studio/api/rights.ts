import { createContext, use } from 'react'
import type { Session } from '../../api/team.ts'
import { hasRight, type Role } from '../../core/team/roles.ts'
import type { Kind } from '../../site/kinds.ts'

/** Who is signed in. The screens are shown only once this is known. */
export const SignedIn = createContext<Session>({ name: '', role: 'viewer' })

/** Whether to offer something that needs this role. The Worker checks it again. */
export function useMay(needed: Role): boolean {
  return hasRight(use(SignedIn).role, needed)
}

export function useMayPublish(kind: Kind): boolean {
  return useMay(kind === 'settings' ? 'admin' : 'publisher')
}
