import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64'
import { mersenne } from 'pure-rand/generator/mersenne'

/** Gives numbers from 0 up to 1. */
export type Random = () => number

export function seeded(seed: number): Random {
  const generator = mersenne(seed)
  return () => uniformFloat64(generator)
}

/** `count` different places below `size`, in random order. It costs `count` steps, however large `size` is. */
export function drawPlaces(size: number, count: number, random: Random): number[] {
  // A Fisher-Yates shuffle that only records the places it has touched.
  const moved = new Map<number, number>()
  return Array.from({ length: Math.min(count, size) }, (_, at) => {
    const other = at + Math.floor(random() * (size - at))
    const drawn = moved.get(other) ?? other
    moved.set(other, moved.get(at) ?? at)
    return drawn
  })
}

/** The same, or with `replace`, exactly `count` places that may repeat. */
export function draw(size: number, count: number, replace: boolean, random: Random): number[] {
  if (!replace || size === 0) return drawPlaces(size, count, random)
  return Array.from({ length: count }, () => Math.floor(random() * size))
}
