import type { LimitName } from '../../core/limits/limits.ts'

/** How a dataset file is being read. */
export interface Reading {
  /** Receives a warning for whatever was skipped or assumed. */
  warn(message: string): void
  /** `datasetRows` on the Worker, where the other limits of an upload hold too. */
  limit: LimitName
  /** Gives the cells that version 0.1.0 gave, so that `push` and `pull` can recognise a file that it published. */
  asFirstRelease?: boolean
}
