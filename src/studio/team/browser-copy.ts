import { isRecord, numberAt, own, type Properties, textAt, tryParseJson } from '../../core/values/values.ts'
import type { SavedDraft, Version } from '../api/drafts.ts'

/** An edit that the Worker does not have yet. Format 1 has neither `saved` nor `sent`. */
export interface Unsaved {
  /** The revision that it builds on. */
  base: Version
  document: Properties
  /** The text of the source view, while it is not valid JSON. */
  brokenSource?: string
  /** The draft that it builds on. */
  saved?: SavedDraft
  /** The document of a save that has had no answer. */
  sent?: Properties
}

const PREFIX = 'edgeblocks.draft:'

/** Keeps an edit in the browser, so that a reload, a lost connection or a new sign-in loses nothing. */
export class BrowserCopy {
  readonly #key: string
  /** The text that this tab last read or wrote. Any other in the local storage is the edit of another tab. */
  #own: string | null = null

  constructor(path: string) {
    this.#key = PREFIX + path
  }

  /** This tab's own copy comes first, so that two tabs on one page each keep their edit. */
  read(): Unsaved | undefined {
    this.#own = sessionStorage.getItem(this.#key) ?? localStorage.getItem(this.#key)
    const stored = tryParseJson(this.#own ?? '')
    const recordAt = (value: unknown, key: string): Properties | undefined => [own(value, key)].find(isRecord)
    const [base, saved, document] = [recordAt(stored, 'base'), recordAt(stored, 'saved'), recordAt(stored, 'document')]
    if (!document) return undefined
    return {
      base: { document: recordAt(base, 'document') ?? {}, revision: numberAt(base, 'revision') ?? 0 },
      document,
      brokenSource: textAt(stored, 'brokenSource'),
      sent: recordAt(stored, 'sent'),
      saved: saved && {
        document: recordAt(saved, 'document') ?? {},
        version: numberAt(saved, 'version') ?? 0,
        base: numberAt(saved, 'base') ?? 0,
      },
    }
  }

  /** Returns whether the copy will outlast the tab. It will not if the storage is full, or holds another tab's edit. */
  write(unsaved: Unsaved): boolean {
    const text = JSON.stringify({ format: 2, ...unsaved })
    try {
      sessionStorage.setItem(this.#key, text)
      if (![null, this.#own].includes(localStorage.getItem(this.#key))) return false
      localStorage.setItem(this.#key, text)
      this.#own = text
      return true
    } catch {
      return false
    }
  }

  remove(): void {
    if (localStorage.getItem(this.#key) === this.#own) localStorage.removeItem(this.#key)
    sessionStorage.removeItem(this.#key)
  }
}

/** The names of the documents of a kind that have an unsaved edit in this browser. */
export function unsavedNames(kind: string): string[] {
  const prefix = `${PREFIX}/${kind}/`
  return [...new Set([...Object.keys(sessionStorage), ...Object.keys(localStorage)])]
    .filter((key) => key.startsWith(prefix))
    .map((key) => decodeURIComponent(key.slice(prefix.length)))
}

export function discardUnsaved(path: string): void {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(PREFIX + path)
}
