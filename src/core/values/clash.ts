export type Side = 'mine' | 'theirs'

export type ValuePath = (string | number)[]

/** Something that both sides changed, each in its own way. */
export interface Clash {
  /** The same whatever is chosen, for as long as the three versions stay the same. */
  id: string
  /** A `value` that differs or was deleted, the `order` of a list, or the `place` to which a block was moved. */
  over: 'value' | 'order' | 'place'
  /** In the base. */
  path: ValuePath
  /** The value, the list or the block's new container, as each side has it; `undefined` if that side deleted it. */
  mine: unknown
  theirs: unknown
}

/** Records a clash, and gives the side that wins it. */
export type Decide = (clash: Omit<Clash, 'id'>) => Side

export function isSameJson(one: unknown, other: unknown): boolean {
  return one === other || JSON.stringify(one) === JSON.stringify(other)
}
