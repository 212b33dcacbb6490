import type { Arm, LiveExperiment } from './live.ts'

/** A visitor's place in an experiment, as it was chosen for them. */
export interface Enrolment {
  arm: Arm
  segment: string
  /** The shares that were in force, by the id of each arm. */
  shares(): [id: string, share: number][]
  /** Whether those shares give the visitor this arm. If not, only their cookie does. */
  isDrawn(): boolean
}

/** What the blocks `experiment` and `goal` need of a request to the Worker. Previews have none, and count nothing. */
export abstract class ExperimentHost {
  abstract find(key: string): LiveExperiment | undefined
  /** The arm that the visitor has been shown before, if it still runs. */
  abstract seenArm(experiment: LiveExperiment): Arm | undefined
  /** Keeps the visitor with an arm. Returns what to call once it is on their page, unless they are counted already. */
  abstract enrol(experiment: LiveExperiment, enrolment: Enrolment): (() => void) | undefined
  abstract reach(goal: string, value: number | undefined): void
}
