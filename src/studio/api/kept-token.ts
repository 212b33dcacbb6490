import { textAt, tryParseJson } from '../../core/values/values.ts'

// Any page of this host that is loaded in this tab later can read its session storage, but not the state of the studio's
// entries in its history. So the token is split: random bytes in the history, and the token XOR those in the storage.
const KEY = 'edgeblocks.masked-token'
/** Where earlier versions of the studio keep the token whole. */
const PLAIN_KEY = 'edgeblocks.token'

let half: { id: string; mask: string } | undefined

/** Keeps the token through a reload, and through leaving the studio and going back. */
export function keepToken(token: string): void {
  const mask = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(token.length))))
  half = { id: crypto.getRandomValues(new Uint32Array(2)).join('-'), mask }
  sessionStorage.setItem(KEY, JSON.stringify({ format: 1, id: half.id, masked: xor(token, mask) }))
  markHistoryEntry()
}

/** The halves that stay in the history are of no use without this one. */
export function forgetToken(): void {
  half = undefined
  sessionStorage.removeItem(KEY)
}

export function restoreToken(): string | undefined {
  const plain = sessionStorage.getItem(PLAIN_KEY)
  sessionStorage.removeItem(PLAIN_KEY)
  if (plain) {
    keepToken(plain)
    return plain
  }
  const stored = tryParseJson(sessionStorage.getItem(KEY) ?? '')
  const [id, mask, masked] = [textAt(history.state, 'id'), textAt(history.state, 'mask'), textAt(stored, 'masked')]
  if (!id || !mask || !masked || id !== textAt(stored, 'id')) return undefined
  half = { id, mask }
  return xor(masked, mask)
}

/** Call it after each change of screen, since a new entry has no state. */
export function markHistoryEntry(): void {
  if (half) history.replaceState(half, '')
}

function xor(text: string, mask: string): string {
  const bytes = atob(mask)
  return text.replace(/./gs, (character, index: number) =>
    String.fromCharCode(character.charCodeAt(0) ^ bytes.charCodeAt(index)),
  )
}
