import type { DataHost } from '../data/sources/data-source.ts'
import type { ExperimentHost } from '../experiments/model/experiment-host.ts'
import type { TextService } from '../generation/text-service.ts'

/** A visitor was shown a variant of an experiment that they are enrolled in. */
export interface ShownVariant {
  experiment: string
  variant: string
  visitor: string
  /** Counts them, if they have yet to be. */
  count?(): void
}

/** What hooks find in `context.extra`. */
export type Extra = {
  /** The Worker's bindings and settings. */
  env?: object
  /** Only blocks that make their page private get it. */
  request?: Request
  /** Without it, model blocks show their fallbacks. */
  texts?: TextService
  /** The revisions of the flows that the page runs, by name. */
  flows?: Record<string, number | undefined>
  /** For a preview: the variant to show, by experiment key. */
  variants?: Record<string, string>
  /** Without it, nothing is counted, and every row is a variant. */
  experiments?: ExperimentHost
  expose?(shown: ShownVariant): void
}

/** All that a render needs of the place where it runs: the Worker, a preview or the command line. */
export interface RenderHost {
  /** Without it, no binding has rows. */
  data?: DataHost
  extra?: Extra
}
