import { enforce } from '../../core/limits/limits.ts'

// Compiling and rendering are synchronous, so one account serves whichever template is at work.
const fresh = () => ({ steps: 0, work: 0, depth: 0, inScopes: 0, inCollections: 0, line: 0 })
export const spent = fresh()

const ITEMS_PER_STEP = 32
const CHARACTERS_PER_ITEM = 32
/** A text can be in a variable, in a list and in the output at once. */
const COPIES = 3

/** Runs `task` with a new account, and adds the template's line to what it throws. */
export function withBudget<T>(task: () => T): T {
  Object.assign(spent, fresh())
  try {
    return task()
  } catch (error) {
    if (error instanceof Error && spent.line) error.message += ` (line ${spent.line})`
    throw error
  }
}

/** Counts a turn of a loop or a call of a macro. */
export function step(): void {
  enforce('templateSteps', ++spent.steps)
}

/** Counts a pass over so many items, or the making of a list of them. */
export function handleItems(count: number): void {
  enforce('templateSteps', count)
  work(count)
}

/** Counts a pass over so many characters. */
export function handleText(length: number): void {
  work(length / CHARACTERS_PER_ITEM)
}

function work(items: number): void {
  spent.work += items
  enforce('templateSteps', spent.work / ITEMS_PER_STEP)
}

/** Call it before making a text of this length. */
export function reserve(length: number): void {
  enforce('templateText', length)
}

/** Counts characters that stay in memory. Those in scopes are given back when the scope ends. */
export function hold(where: 'inScopes' | 'inCollections', length: number): void {
  spent[where] += length
  reserve((spent.inScopes + spent.inCollections) / COPIES)
}

/** Gives back what `task` held in scopes. */
export function releasing<T>(task: () => T): T {
  const before = spent.inScopes
  const result = task()
  spent.inScopes = before
  return result
}

/** Every recursion goes through here, so that the limit comes before the end of the stack. */
export function nested<T>(task: () => T): T {
  enforce('templateDepth', ++spent.depth)
  const result = task()
  spent.depth--
  return result
}
