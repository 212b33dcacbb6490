import type { Properties } from '../../core/values/values.ts'
import type { Arm, LiveExperiment } from './live.ts'

/** An experiment as one page or partial has it. */
export interface DeclaredExperiment {
  key: string
  goal: string | undefined
  optimise: boolean
  segment: string | undefined
  /** `content` is a hash of the variant's blocks, which include the `partials`. */
  variants: { name: string; weight: number; content: string; partials: string[] }[]
  /** Set if the variants are rows. `variants` then has one entry, whose name is a template. */
  rows?: { as: string; autoApprove: boolean } & ({ dataset: string; binding: unknown } | { written: unknown[] })
}

/** What the record must know of a document, to count for it. */
export interface Declared {
  experiments: DeclaredExperiment[]
  targets: string[]
}

export interface Variant extends Arm {
  /** As it is written. */
  weight: number
  /** For a row. */
  cells?: Properties
  /** Set if a run wrote it, and nobody has approved it. */
  isWaiting: boolean
}

/** An experiment of the live site, from all the documents that have it. */
export interface Experiment extends Pick<DeclaredExperiment, 'key' | 'goal' | 'optimise' | 'segment'> {
  variants: Variant[]
  weights: LiveExperiment['weights']
  /** Where its variants come from, if they are a dataset's rows. */
  dataset: { name: string; revision: number; columns: string[]; autoApprove: boolean } | undefined
  documents: { kind: string; name: string }[]
  warnings: string[]
}
