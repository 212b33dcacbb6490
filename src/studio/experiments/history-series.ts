import type { ExperimentReport } from '../../api/experiments.ts'

export const MEASURES = ['Rate', 'Visitors', 'Share of traffic'] as const
export type Measure = (typeof MEASURES)[number]

/** A chart's times, in seconds, and each variant's values at them. Null leaves a gap. */
export type Series = [times: number[], ...values: (number | null)[][]]

/** Rates and visitors are totals up to each period's end. A share is that of the period's own visitors. */
export function seriesOf(history: ExperimentReport['history'], measure: Measure): Series {
  const periods = history.map(({ visitors, conversions }, period) => {
    if (measure === 'Visitors') return visitors
    if (measure === 'Rate')
      return visitors.map((count, index) => (count > 0 ? (conversions[index] ?? 0) / count : null))
    const added = visitors.map((count, index) => count - (history[period - 1]?.visitors[index] ?? 0))
    const all = added.reduce((sum, count) => sum + count, 0)
    return added.map((count) => (all > 0 ? count / all : null))
  })
  const byVariant = (periods[0] ?? []).map((_, index) => periods.map((values) => values[index] ?? null))
  return [history.map(({ time }) => Date.parse(time) / 1000), ...byVariant]
}
