import { isRecord, own } from './values.ts'

/** For each item of a changed list, its index in the original; `undefined` for a new item. */
export type Origins = (number | undefined)[]

/** Being between the same neighbours is enough to be the same item, and so is sharing more than half of the words. */
const ALIKE = 0.5

/** Finds which items of a list are which of its original. Items have no ids, so this goes by content and by place. */
export function pairItems(original: unknown[], changed: unknown[]): Origins {
  const before = original.map((item) => JSON.stringify(item))
  const after = changed.map((item) => JSON.stringify(item))
  const unmoved = commonSubsequence(before, after)
  const origins: Origins = changed.map((_item, index) => unmoved.get(index))
  const taken = new Set(unmoved.values())
  const oldGaps = gapsOf(original.length, taken)
  const newGaps = gapsOf(changed.length, unmoved)
  const gone = original.flatMap((item, from) => (taken.has(from) ? [] : { from, item, words: wordsOf(item) }))

  const candidates = changed.flatMap((item, to) => {
    if (unmoved.has(to)) return []
    const words = wordsOf(item)
    return gone.flatMap(({ from, ...old }) => {
      if (kindOf(old.item) !== kindOf(item)) return []
      const score =
        before[from] === after[to] ? 2 : likeness(old.words, words) + (oldGaps[from] === newGaps[to] ? ALIKE : 0)
      return score >= ALIKE ? { from, to, score } : []
    })
  })
  for (const { from, to } of candidates.sort((a, b) => b.score - a.score)) {
    if (taken.has(from) || origins[to] !== undefined) continue
    taken.add(from)
    origins[to] = from
  }
  return origins
}

/** A longest common subsequence: for each of its items, the index in `before` by the index in `after`. */
export function commonSubsequence<T>(before: T[], after: T[]): Map<number, number> {
  const width = after.length + 1
  const lengths = new Uint32Array((before.length + 1) * width)
  const longest = (from: number, to: number): number => lengths[from * width + to] ?? 0
  for (let from = before.length - 1; from >= 0; from--)
    for (let to = after.length - 1; to >= 0; to--)
      lengths[from * width + to] =
        before[from] === after[to]
          ? longest(from + 1, to + 1) + 1
          : Math.max(longest(from + 1, to), longest(from, to + 1))

  const common = new Map<number, number>()
  for (let from = 0, to = 0; from < before.length && to < after.length; ) {
    if (before[from] === after[to]) common.set(to++, from++)
    else if (longest(from + 1, to) >= longest(from, to + 1)) from++
    else to++
  }
  return common
}

/** For each index, how many of the unmoved items come before it. */
function gapsOf(length: number, unmoved: { has(index: number): boolean }): number[] {
  let passed = 0
  return Array.from({ length }, (_item, index) => (unmoved.has(index) ? passed++ : passed))
}

function kindOf(item: unknown): string {
  return `${Array.isArray(item) ? 'list' : typeof item} ${JSON.stringify(own(item, 'type'))}`
}

function wordsOf(value: unknown, words = new Set<string>()): Set<string> {
  if (isRecord(value) || Array.isArray(value)) {
    for (const [key, inner] of Object.entries(value)) if (key !== 'type') wordsOf(inner, words)
  } else for (const word of String(value).split(/\s+/)) words.add(word)
  return words
}

/** From 0, for no word in common, to 1. */
function likeness(one: Set<string>, other: Set<string>): number {
  return (2 * [...one].filter((word) => other.has(word)).length) / (one.size + other.size + 1)
}
