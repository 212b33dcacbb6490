import { useSyncExternalStore } from 'react'
import { forgetToken, keepToken, restoreToken } from './kept-token.ts'

/** `expired` keeps the screens in place under the sign-in, so that no edit is lost. */
export type SessionState = 'out' | 'in' | 'expired'

const listeners = new Set<() => void>()
let token = restoreToken() ?? ''
let state: SessionState = token ? 'in' : 'out'

/** Empty for someone whom Cloudflare Access has signed in. */
export function currentToken(): string {
  return token
}

export function signIn(given: string): void {
  token = given
  if (token) keepToken(token)
  change('in')
}

export function signOut(how: 'out' | 'expired'): void {
  token = ''
  forgetToken()
  if (state === 'in' || how === 'out') change(how)
}

/** Takes the token out of a sign-in link, and out of the address bar and the history with it. */
export function takeTokenFromLink(): void {
  const linked = /^#token=(.+)/.exec(location.hash)?.[1]
  if (!linked) return
  history.replaceState(null, '', `${location.pathname}#/`)
  signIn(linked)
}

export function useSession(): SessionState {
  return useSyncExternalStore(subscribe, () => state)
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

function change(next: SessionState): void {
  state = next
  for (const listener of listeners) listener()
}
