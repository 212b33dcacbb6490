import { numberSetting } from '../../core/limits/number-setting.ts'

/** The subrequests that a Workflow instance has made: to other hosts, and to Durable Objects. */
export interface SubrequestCounts {
  external: number
  internal: number
}

// The Paid plan allows an instance 10,000 subrequests. Free allows 50 to other hosts, and 1,000 within Cloudflare.
const DEFAULT_SUBREQUESTS = 9000
const MIN_TOTAL_SUBREQUESTS = 900
// Subrequests reserved for storing a batch and handing the run to the next instance.
const RESERVE = 150

/** Counts subrequests, since the platform's limit covers a whole instance and not each of its steps. */
export class SubrequestBudget {
  readonly spent: SubrequestCounts
  /** The most requests to other hosts. */
  readonly external: number
  readonly #maxTotal: number

  constructor(env: { EDGEBLOCKS_RUN_SUBREQUESTS?: string | number }, spent: SubrequestCounts) {
    this.spent = { ...spent }
    this.external = numberSetting(env, 'EDGEBLOCKS_RUN_SUBREQUESTS', 0) || DEFAULT_SUBREQUESTS
    this.#maxTotal = Math.max(this.external, MIN_TOTAL_SUBREQUESTS)
  }

  /** Whether this many more subrequests fit within the limits. */
  hasRoomFor({ external, internal }: SubrequestCounts): boolean {
    const outside = this.spent.external + external
    return outside <= this.external && outside + this.spent.internal + internal + RESERVE <= this.#maxTotal
  }

  /** Counts the call that is about to be made on a Durable Object's stub, and returns the stub. */
  countCall<T>(stub: T): T {
    this.spent.internal++
    return stub
  }
}
