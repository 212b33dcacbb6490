import { expect, test } from 'vitest'
import { checkSchedule, latestSlot } from '../../src/flow/schedule.ts'

const run = { flow: 'f', input: 'a', output: 'b' }

/** The slots that ticks find through a day, a minute or so apart. */
function firings(cron, timezone, day) {
  const start = Date.parse(day) - 3 * 3_600_000
  const slots = [start]
  for (let now = start; now < start + 24 * 3_600_000; now += 3 * 60_000) {
    const slot = latestSlot({ cron, timezone }, slots.at(-1), now)
    if (slot) slots.push(slot)
  }
  return slots.slice(1).map((slot) => new Date(slot).toISOString().slice(11, 16))
}

test.each([
  ['0 9 * * 0', undefined, '2026-12-20', ['09:00']],
  ['0 9 * * 7', undefined, '2026-12-20', ['09:00']],
  ['0 9 * * SUN', undefined, '2026-12-20', ['09:00']],
  ['0 9 * * 1-5', undefined, '2026-12-20', []],
  ['30 2 * * *', 'Europe/Berlin', '2027-03-28', ['01:00']],
  ['30 2 * * *', 'Europe/Berlin', '2027-10-31', [expect.stringMatching(/^0[01]:30$/)]],
])('%s in %s on %s fires at %j', (cron, timezone, day, expected) => {
  expect(firings(cron, timezone, day)).toEqual(expected)
})

test('a frequent schedule goes on through the hour that comes twice', () => {
  const times = firings('*/30 * * * *', 'Europe/Berlin', '2027-10-31')
  expect(times).toEqual(expect.arrayContaining(['23:30', '02:00', '02:30']))
  expect(new Set(times).size).toBe(times.length)
})

test('after a long gap, the one slot to run is the last', () => {
  expect(latestSlot({ cron: '* * * * *' }, 0, Date.parse('2026-12-18T10:00:30Z'))).toBe(
    Date.parse('2026-12-18T10:00:00Z'),
  )
})

test.each([
  [{ cron: '* * * * * *' }, 'cron'],
  [{ cron: '61 * * * *' }, 'cron'],
  [{ cron: '0 0 30 2 *' }, 'cron'],
  [{ cron: '2030-01-01T00:00:00' }, 'cron'],
  [{ cron: '* * * * *', timezone: 'Mars/Base' }, 'timezone'],
])('%j is refused', (schedule, key) => {
  expect(checkSchedule({ ...run, ...schedule }).faults).toMatchObject([{ path: [key] }])
})
