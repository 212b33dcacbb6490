// Made-up traffic for the statistics of experiments. It draws counts, so it need not loop over visitors.
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64'
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus'
import { isDue, nextShares } from '../../src/experiments/statistics/next-shares.ts'

export function seededRandom(seed) {
  const generator = xoroshiro128plus(seed)
  return () => uniformFloat64(generator)
}

/** An exact binomial draw, which skips from one success to the next. */
export function binomial(random, trials, chance) {
  if (chance > 0.5) return trials - binomial(random, trials, Math.max(1 - chance, 0))
  const gap = () => Math.floor(Math.log(1 - random()) / Math.log1p(-chance)) + 1
  let successes = 0
  for (let at = chance > 0 ? gap() : Infinity; at <= trials; at += gap()) successes++
  return successes
}

export function emptyPeriod(arms, shares = Array(arms).fill(1 / arms)) {
  return { shares, counts: shares.map(() => ({ visitors: 0, conversions: 0 })) }
}

/** Splits visitors between arms with these rates, and adds them to a period. */
export function sendVisitors(random, visitors, rates, period) {
  let [left, unshared] = [visitors, 1]
  for (const [arm, share] of period.shares.entries()) {
    const came = arm === rates.length - 1 ? left : binomial(random, left, share / unshared)
    left -= came
    unshared -= share
    period.counts[arm].visitors += came
    period.counts[arm].conversions += binomial(random, came, rates[arm])
  }
  return period
}

/** Batches of 1,000 visitors, with a tick before each. Yields the periods so far after each batch. */
export function* optimisedBatches(random, batches, ratesAt) {
  const arms = ratesAt(0).length
  const periods = [emptyPeriod(arms)]
  let before
  for (let batch = 0; batch < batches; batch++) {
    const { shares } = periods.at(-1)
    const visitors = shares.map((_, arm) => periods.reduce((sum, { counts }) => sum + counts[arm].visitors, 0))
    if (isDue(visitors, before)) {
      const next = nextShares(periods, arms, before && shares)
      if (next !== shares) periods.push(emptyPeriod(arms, next))
      before = visitors
    }
    sendVisitors(random, 1000, ratesAt(batch), periods.at(-1))
    yield periods
  }
}
