import { step } from './budget.ts'
import { equal } from './comparisons.ts'
import { type Call, callable, Instance } from './values.ts'

/**
 * Each item that passes `keep`, with the `loop` object. As in Jinja2, an item is tested only when its turn comes or
 * `loop` has to look ahead, so a test sees what earlier turns changed.
 */
export function* turns(
  source: unknown[],
  keep: (item: unknown) => boolean,
  depth0: number,
  recurse: Call,
): Generator<[item: unknown, loop: Instance]> {
  const items: unknown[] = []
  let tested = 0
  let index0 = 0
  let lastSeen: unknown[] | undefined
  const reach = (index: number): boolean => {
    while (items.length <= index && tested < source.length) {
      step()
      const item = source[tested++]
      if (keep(item)) items.push(item)
    }
    return index < items.length
  }
  const length = (): number => {
    reach(Number.POSITIVE_INFINITY)
    return items.length
  }
  const read = (name: string): unknown => {
    switch (name) {
      case 'index':
        return index0 + 1
      case 'index0':
        return index0
      case 'revindex':
        return length() - index0
      case 'revindex0':
        return length() - index0 - 1
      case 'length':
        return length()
      case 'first':
        return index0 === 0
      case 'last':
        return !reach(index0 + 1)
      case 'previtem':
        return items[index0 - 1]
      case 'nextitem':
        return reach(index0 + 1) ? items[index0 + 1] : undefined
      case 'depth':
        return depth0 + 1
      case 'depth0':
        return depth0
      case 'cycle':
        return callable((values) => {
          if (values.length === 0) throw new TypeError('"loop.cycle" needs at least one value')
          return values[index0 % values.length]
        })
      case 'changed':
        return callable((values) => {
          const before = lastSeen
          lastSeen = values
          return !equal(before, values)
        })
      default:
        return undefined
    }
  }
  const loop = new Instance('LoopContext', read, recurse)
  for (; reach(index0); index0++) yield [items[index0], loop]
}
