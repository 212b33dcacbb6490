import { MIB } from '../../core/limits/limits.ts'
import { MemoryCache } from '../../core/limits/memory-cache.ts'

/** What an isolate has lately sent to the counters. Visitors fill it, so it has only a small share of the budget. */
export class RecentCounts {
  /** By the experiment's token and the visitor. */
  readonly exposures = new MemoryCache<string, true>(MIB / 2)
  /** How many, by the client's address and the minute. */
  readonly deliveries = new MemoryCache<string, number>(MIB / 4)
}
