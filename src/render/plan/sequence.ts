import type { Scope } from '../../core/blocks/render.ts'
import { after, type MaybePromise, mapAll } from '../../core/maybe-async.ts'

/** Gives the markup of a part that varies. */
export type Fill = (scope: Scope) => MaybePromise<string>

export type Piece = string | Fill

/** Constant text with fills between: `texts` has one entry more than `fills`. */
export interface Sequence {
  texts: string[]
  fills: Fill[]
}

/** Merges neighbouring constants. */
export function toSequence(pieces: Piece[]): Sequence {
  const sequence: Sequence = { texts: [], fills: [] }
  let run: string[] = []
  for (const piece of pieces) {
    if (typeof piece === 'string') run.push(piece)
    else {
      // `join` gives a flat string, where `+` would leave a rope for every request to walk.
      sequence.texts.push(run.join(''))
      sequence.fills.push(piece)
      run = []
    }
  }
  sequence.texts.push(run.join(''))
  return sequence
}

export function runFills({ fills }: Sequence, scope: Scope): MaybePromise<string[]> {
  return mapAll(fills, (fill) => fill(scope))
}

export function interleave({ texts }: Sequence, filled: string[]): string {
  let markup = texts[0] ?? ''
  for (let index = 0; index < filled.length; index++) markup += `${filled[index]}${texts[index + 1]}`
  return markup
}

export function runSequence(sequence: Sequence, scope: Scope): MaybePromise<string> {
  return after(runFills(sequence, scope), (filled) => interleave(sequence, filled))
}
