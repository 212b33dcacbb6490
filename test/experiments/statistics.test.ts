import jStat from 'jstat'
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64'
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus'
import { afterAll, expect, test } from 'vitest'
import { compare } from '../../src/experiments/statistics/compare.ts'
import { judge } from '../../src/experiments/statistics/judge.ts'
import { mismatchChance } from '../../src/experiments/statistics/mismatch.ts'
import { resultsOf } from '../../src/experiments/statistics/results.ts'
import { FLOOR, thompsonShares } from '../../src/experiments/statistics/thompson.ts'

const generator = xoroshiro128plus(7)
const random = () => uniformFloat64(generator)
jStat.setRandom(random)
afterAll(() => jStat.setRandom(Math.random))

const period = (pairs, shares = pairs.map(() => 1 / pairs.length)) => ({
  shares,
  counts: pairs.map(([conversions, visitors]) => ({ conversions, visitors })),
})

/** Sends visitors to arms with these rates, and adds them to a period. */
function send(visitors, rates, into) {
  for (let n = 0; n < visitors; n++) {
    let arm = 0
    for (let left = random() - into.shares[0]; left >= 0 && arm < rates.length - 1; left -= into.shares[arm]) arm++
    into.counts[arm].visitors++
    if (random() < rates[arm]) into.counts[arm].conversions++
  }
  return into
}

const empty = (rates, shares = undefined) =>
  period(
    rates.map(() => [0, 0]),
    shares,
  )

test('one period gives the plain comparison of two proportions', () => {
  const { lift, standardError, chanceToWin, interval } = compare(
    [
      period([
        [200, 2000],
        [240, 2000],
      ]),
    ],
    1,
    0.05,
  )
  const error = Math.sqrt((0.12 * 0.88) / 2000 / 0.1 ** 2 + (((0.1 * 0.9) / 2000) * 0.12 ** 2) / 0.1 ** 4)
  const scaled = (4000 * (-2 * Math.log(0.05) + Math.log(1 - 2 * Math.log(0.05)))) / 5000
  const half = error * Math.sqrt((2 * (scaled + 1) * Math.log(Math.sqrt(scaled + 1) / 0.05)) / scaled)
  expect([lift, standardError, ...interval]).toEqual(
    [0.2, error, 0.2 - half, 0.2 + half].map((one) => expect.closeTo(one, 10)),
  )
  expect(chanceToWin).toBeCloseTo(0.9674, 4)
})

test('a split far from the shares in force is a mismatch, and one that followed changing shares is not', () => {
  expect(
    mismatchChance([
      period([
        [0, 60],
        [0, 40],
      ]),
    ]),
  ).toBeCloseTo(0.0455, 4)
  expect(
    judge(
      [
        period([
          [100, 1000],
          [400, 1300],
        ]),
      ],
      2,
    ).verdict,
  ).toBe('mismatch')
  expect(
    mismatchChance([
      period([
        [0, 50],
        [0, 50],
      ]),
      period(
        [
          [0, 100],
          [0, 900],
        ],
        [0.1, 0.9],
      ),
    ]),
  ).toBe(1)
})

test.for([2, 5])(
  'of 1,000 tests of %i equal variants, looked at after every batch, at most 5% ever name a winner',
  (arms) => {
    let named = 0
    for (let trial = 0; trial < 1000; trial++) {
      const rates = Array(arms).fill([0.01, 0.05, 0.3][trial % 3])
      const all = empty(rates)
      let batches = 0
      while (batches < 40 && judge([send(250, rates, all)], arms).verdict !== 'winner') batches++
      if (batches < 40) named++
    }
    expect(named).toBeLessThanOrEqual(50)
  },
)

function optimised(batches, ratesAt) {
  const periods = []
  let wasNamed = false
  for (let batch = 0; batch < batches; batch++) {
    const rates = ratesAt(batch)
    periods.push(send(1000, rates, empty(rates, batch > 0 ? thompsonShares(periods, rates.length) : undefined)))
    wasNamed ||= judge(periods, rates.length).verdict === 'winner'
  }
  return { periods, wasNamed }
}

test('rates that double half-way for all alike make no false winners, though the traffic moves', () => {
  const trials = Array.from({ length: 100 }, () => optimised(20, (batch) => Array(3).fill(batch < 10 ? 0.03 : 0.06)))
  expect(trials.filter(({ wasNamed }) => wasNamed).length).toBeLessThanOrEqual(5)
})

test('the arm that had the traffic in a good week gains nothing by it', () => {
  const periods = [
    period(
      [
        [450, 9000],
        [50, 1000],
      ],
      [0.9, 0.1],
    ),
    period(
      [
        [100, 1000],
        [900, 9000],
      ],
      [0.1, 0.9],
    ),
  ]
  expect(compare(periods, 1, 0.05).lift).toBeCloseTo(0, 10)
  expect(Math.abs(thompsonShares(periods, 2)[1] - 0.5)).toBeLessThan(0.15)
})

test('traffic moves to the best variant, and each keeps the floor', () => {
  const { shares } = optimised(15, () => [0.02, 0.05, 0.02]).periods.at(-1)
  expect(shares[1]).toBeGreaterThan(0.9)
  expect(Math.min(...shares)).toBeGreaterThanOrEqual(FLOOR)
})

test.for([
  [[0, 0], [0, 0], 'collecting', /^No visitor/],
  [[3, 20], [0, 20], 'collecting', /^There are too few/],
  [[100, 1000], [115, 1000], 'collecting', /needs about [\d,]+ more visitors/],
  [[1000, 10_000], [1200, 10_000], 'winner', /^b is ahead by 20%, between 5% and 35%/],
  [[500, 5000], [0, 5000], 'winner', /^a, the control, is ahead/],
  [[0, 5000], [500, 5000], 'winner', /^b is ahead/],
  [[30_000, 300_000], [30_050, 300_000], 'no_difference', /by as much as 5%/],
])('%j against %j is %s', ([a, b, verdict, words]) => {
  const variants = ['a', 'b'].map((name) => ({ name, id: name, weight: 1, isWaiting: false }))
  const counts = [a, b].map(([conversions, visitors], index) => ({
    arm: 'ab'[index],
    segment: '',
    allocation: 'a=0.5,b=0.5',
    conversions,
    visitors,
    value: 0,
  }))
  expect(resultsOf({ variants }, counts)).toMatchObject({ verdict, summary: expect.stringMatching(words) })
})
