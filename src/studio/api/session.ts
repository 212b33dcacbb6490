import { useSyncExternalStore } from 'react'

const KEY = 'edgeblocks.token'

/** `expired` keeps the screens in place under the sign-in, so that no edit is lost. */
export type SessionState = 'out' | 'in' | 'expired'

const listeners = new Set<() => void>()
let state: SessionState = sessionStorage.getItem(KEY) ? 'in' : 'out'

export function currentToken(): string {
  return sessionStorage.getItem(KEY) ?? ''
}

export function signIn(token: string): void {
  sessionStorage.setItem(KEY, token)
  change('in')
}

export function signOut(how: 'out' | 'expired'): void {
  sessionStorage.removeItem(KEY)
  if (state === 'in' || how === 'out') change(how)
}

/** Takes the token out of a sign-in link, and out of the address bar and the history with it. */
export function takeTokenFromLink(): void {
  const token = /^#token=(.+)/.exec(location.hash)?.[1]
  if (!token) return
  history.replaceState(null, '', `${location.pathname}#/`)
  signIn(token)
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
