import { shortHash } from '../../store/isolate/experiment-list.ts'

export const SEEN_COOKIE = 'edgeblocks_seen'

const FORMAT = 1
const WELL_FORMED = /^[\w~.!]{1,2500}$/
const MOST_ENTRIES = 100

/**
 * What a browser remembers of its visitor's experiments, so that a later view needs no counter. Entries stand between
 * tildes: `experiment.arm!` once there is nothing more to count, until then `experiment.arm.shares`, and `!goal` for a
 * goal reported since the last exposure. By editing it, visitors can choose what they see or stay uncounted, and no more.
 */
export class SeenCookie {
  isChanged = false
  readonly #start: string
  #text: string

  constructor(cookie: string | undefined, visitor: string) {
    // With the visitor in it, so that another one who signs in on this browser starts afresh.
    this.#start = `${FORMAT}.${shortHash(visitor)}~`
    this.#text =
      cookie?.startsWith(this.#start) && cookie.endsWith('~') && WELL_FORMED.test(cookie) ? cookie : this.#start
  }

  /** The entry of an experiment: what follows its token. Empty if there is none. */
  entryOf(experiment: string): string {
    const at = this.#text.indexOf(`~${experiment}.`)
    return at < 0 ? '' : this.#text.slice(at + experiment.length + 2, this.#text.indexOf('~', at + 1))
  }

  /** The token of the arm that the visitor was given. Empty if there is none. */
  armOf(experiment: string): string {
    const entry = this.entryOf(experiment)
    return entry.slice(0, entry.endsWith('!') ? -1 : Math.max(entry.indexOf('.'), 0))
  }

  setEntry(experiment: string, entry: string): void {
    const mayCount = !entry.endsWith('!') && this.#text.includes('~!')
    if (entry === this.entryOf(experiment) && !mayCount) return
    // A goal that was reached before has yet to count for this experiment.
    const isKept = (other: string): boolean => !other.startsWith(`${experiment}.`) && !other.startsWith('!')
    this.#write([...this.#entries().filter(isKept), `${experiment}.${entry}`])
  }

  /** Returns false if the goal was noted before. */
  noteGoal(goal: string): boolean {
    const entry = `!${shortHash(goal)}`
    if (this.#text.includes(`~${entry}~`)) return false
    this.#write([...this.#entries(), entry])
    return true
  }

  toString(): string {
    return this.#text
  }

  #entries(): string[] {
    return this.#text.split('~').slice(1, -1)
  }

  #write(entries: string[]): void {
    this.#text =
      this.#start +
      entries
        .slice(-MOST_ENTRIES)
        .map((entry) => `${entry}~`)
        .join('')
    this.isChanged = true
  }
}
