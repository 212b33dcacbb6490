/**
 * The index of a visitor's variant, or -1 outside the coverage, as GrowthBook's hash version 2 assigns it.
 * Coverage shortens each variant's range in place, so raising it moves nobody.
 */
export function assignVariant(key: string, visitor: string, shares: number[], coverage: number): number {
  const position = (fnv1a(String(fnv1a(key + visitor))) % 10_000) / 10_000
  let start = 0
  return shares.findIndex((share) => {
    const isInside = position >= start && position < start + coverage * share
    start += share
    return isInside
  })
}

function fnv1a(text: string): number {
  let hash = 0x811c9dc5
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return hash >>> 0
}
