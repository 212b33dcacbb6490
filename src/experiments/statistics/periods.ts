export interface Count {
  visitors: number
  conversions: number
}

/** What the counters hold of one arm, for the visitors of one segment who came under one set of shares. */
export interface ArmCount extends Count {
  arm: string
  segment: string
  /** The shares that were in force, as `writeAllocation` gives them. */
  allocation: string
  value: number
}

/**
 * The visitors who came under one set of shares, by the index of each arm. Within a period the split is random, so its
 * arms can be compared, however good or bad its days were.
 */
export interface Period {
  shares: number[]
  counts: Count[]
}

export function writeAllocation(shares: [id: string, share: number][]): string {
  return shares.map(([id, share]) => `${id}=${Number(share.toPrecision(6))}`).join()
}

export function toPeriods(arms: string[], counts: ArmCount[]): Period[] {
  return Array.from(
    Map.groupBy(counts, ({ allocation }) => allocation),
    ([allocation, inPeriod]) => {
      const shares = new Map(allocation.split(',').map((pair) => [pair.split('=')[0], Number(pair.split('=')[1])]))
      return {
        shares: arms.map((id) => shares.get(id) ?? 0),
        counts: arms.map((id) => totalOf(inPeriod.filter(({ arm }) => arm === id))),
      }
    },
  )
}

export function totalOf(counts: (Count | undefined)[]): Count {
  return {
    visitors: sum(counts, (count) => count?.visitors ?? 0),
    conversions: sum(counts, (count) => count?.conversions ?? 0),
  }
}

export function sum<T>(items: readonly T[], amountOf: (item: T, index: number) => number): number {
  return items.reduce((total, item, index) => total + amountOf(item, index), 0)
}
