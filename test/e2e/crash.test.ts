import { expect, test } from 'vitest'
import { folderWith, startDev } from '../support/cli.ts'
import { ask, flowFiles, numbered } from '../support/flows.ts'
import { startProvider } from '../support/provider.ts'

test('killed in mid-run and started again, the run finishes at the next tick and repeats only the calls in flight', async () => {
  const reply = (call) => call.reply(`Re: ${call.prompt}`)
  using provider = await startProvider((call) => provider.calls.length <= 70 && reply(call))
  const flow = Object.entries(flowFiles(ask('a', 'q'))).map(([path, text]) => [`flows/f/${path}`, text])
  const schedule = { cron: '0 0 29 2 *', immediate: true, flow: 'f', input: 'in', output: 'out', max_concurrency: 8 }
  const site = folderWith({
    ...Object.fromEntries(flow),
    'datasets/in.json': numbered(200),
    'schedules/s.json': schedule,
  })
  const options = { site, state: folderWith(), env: provider.settings }

  const first = await startDev(options)
  await expect.poll(() => provider.calls.length, { timeout: 30_000 }).toBe(78)
  await first.stop('SIGKILL')

  provider.handle = reply
  const second = await startDev(options)
  const json = async (path) => (await second.api('GET', path)).json()
  await expect
    .poll(async () => (await json('/runs')).items, { timeout: 45_000 })
    .toMatchObject([{ status: 'succeeded' }])
  expect((await json('/datasets/out')).map(({ a }) => a)).toEqual(numbered(200).map(({ q }) => `Re: ${q}`))
  expect(provider.calls).toHaveLength(208)
})
