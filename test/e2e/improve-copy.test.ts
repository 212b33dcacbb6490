import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { builtInFlow } from '../../src/flow/built-in.ts'
import { text } from '../support/blocks.ts'
import { browser, experiment } from '../support/experiments.ts'
import { ask, flowFiles, step } from '../support/flows.ts'
import { startProvider } from '../support/provider.ts'
import { admin, bundle, finished, productWorker, startWorkerd } from '../support/workerd.ts'

let provider, workerd, url, key
let cases = 0
let visitors = 0
const api = (method, path, body = undefined) => admin(url, method, path, body)
const site = { fetch: (path, init) => fetch(url + path, init) }
const report = () => api('GET', `/experiments/${key}`)
const rows = () => api('GET', `/datasets/${key}`)
const texts = async () => (await rows()).map((row) => row.text)
const request = (more = {}) => ({ flow: 'improve-copy', input: `experiment:${key}`, output: key, ...more })
const start = async (more = {}) => (await api('POST', '/runs', request(more))).id
const run = async (more = {}) => finished(url, await start(more))
const named = (...all) => all.map((one) => ({ id: one.toLowerCase(), text: one }))
const total = ({ variants }, field) => variants.reduce((sum, one) => sum + one[field], 0)

async function publish(dataset, { name = '{{ row.id }}', binding = {}, ...more } = {}) {
  await api('PUT', `/datasets/${key}`, dataset)
  const variants = { items: '{{ rows }}', as: 'row', name, children: [text('{{ row.text }}')] }
  await api('PUT', `/pages/${key}`, {
    data: { rows: { dataset: key, ...binding } },
    blocks: [experiment({ key, variants, ...more })],
  })
}

/** Sends visitors, of whom exactly the share for each text converts, and gives the texts that they saw. */
async function send(amount, rates) {
  const before = await report()
  const seen = {}
  let conversions = 0
  const visit = async () => {
    const one = browser(site, `v${visitors++}`)
    const shown = await one.sees(`/${key}`)
    seen[shown] = (seen[shown] ?? 0) + 1
    if (Math.floor(seen[shown] * rates[shown]) === Math.floor((seen[shown] - 1) * rates[shown])) return
    conversions++
    await one.send('/_goal/signup', { method: 'POST' })
  }
  for (let sent = 0; sent < amount; sent += 20) await Promise.all(Array.from({ length: 20 }, visit))
  await expect
    .poll(async () =>
      report().then((now) => ['visitors', 'conversions'].map((one) => total(now, one) - total(before, one))),
    )
    .toEqual([amount, conversions])
  return Object.keys(seen).sort()
}

beforeAll(async () => {
  provider = await startProvider()
  workerd = await startWorkerd([productWorker('site', await bundle('test/support/product.ts'), provider.settings)])
  url = workerd.urls.site
})
afterAll(async () => {
  await workerd.miniflare.dispose()
  provider.stop()
})
beforeEach(() => {
  key = `copy${++cases}`
  provider.calls = []
  provider.handle = (call) => call.reply('Here it is: <copy>New</copy>')
})

test('the Worker’s copy of the flow is the one in flows/', () => {
  expect(builtInFlow('improve-copy')?.files).toEqual({
    'flow.yaml': readFileSync('flows/improve-copy/flow.yaml', 'utf8'),
  })
})

test('over three generations a loser leaves, and a challenger waits, is approved and wins', async () => {
  const rates = { Plain: 0.4, Alike: 0.4, Poor: 0.02, Weak: 0.02, Great: 0.9 }
  const script = ['Weak', 'Great', 'Next']
  provider.handle = (call) => call.reply(`<copy>${script.shift()}</copy>`)
  await publish(named('Plain', 'Alike', 'Poor'))
  await api('PUT', `/schedules/${key}`, { cron: '0 5 * * *', ...request() })
  let day = 0
  const nextDay = async () => {
    await (await workerd.miniflare.getWorker('site')).scheduled({
      scheduledTime: new Date(Date.UTC(2040, 0, ++day, 5)),
    })
    const { items } = await api('GET', `/runs?schedule=${key}`)
    expect(items).toHaveLength(day)
    expect(await finished(url, items[0].id)).toMatchObject({ status: 'succeeded', warnings: [] })
  }
  const approve = async () => api('POST', `/experiments/${key}/approve`, { variants: [(await report()).waiting[0].id] })

  expect(await send(300, rates)).toEqual(['Alike', 'Plain', 'Poor'])
  await nextDay()
  expect(await texts()).toEqual(['Plain', 'Alike', 'Weak'])
  expect(provider.calls[0].body.messages[0].content).toMatch(/"Poor": \d of \d+ visitors converted/)
  expect(await send(60, rates)).toEqual(['Alike', 'Plain'])
  await approve()

  expect(await send(300, rates)).toEqual(['Alike', 'Plain', 'Weak'])
  await nextDay()
  expect(await report()).toMatchObject({ verdict: 'collecting', waiting: [{ row: { text: 'Great' } }] })
  expect(await send(60, rates)).toEqual(['Alike', 'Plain'])
  await approve()

  expect(await send(900, rates)).toEqual(['Alike', 'Great', 'Plain'])
  expect(await report()).toMatchObject({ verdict: 'winner', winner: (await rows())[2].id })
  await nextDay()
  expect([await texts(), provider.calls.length]).toEqual([['Plain', 'Alike', 'Great'], 2])
})

test('with optimise, a variant that has lost its traffic leaves, though it is no worse than the control', async () => {
  await publish(named('Plain', 'Alike', 'Great'), { optimise: true })
  await send(420, { Plain: 0.3, Alike: 0.3, Great: 0.9 })
  expect(await run()).toMatchObject({ output_revision: null })
  await (await workerd.miniflare.getWorker('site')).scheduled({ scheduledTime: new Date() })
  await run()
  expect([await texts(), provider.calls[0].prompt]).toEqual([['Plain', 'Great', 'New'], 'A new take on: Great'])
})

test('with no free place, also while a challenger waits, a run calls no model and makes no revision', async () => {
  await publish(named('A', 'B'))
  expect(await run()).toMatchObject({ status: 'succeeded', output_revision: 2 })
  expect(await run()).toMatchObject({ status: 'succeeded', output_revision: null, warnings: [] })
  expect([provider.calls.length, (await report()).waiting.length]).toEqual([1, 1])
})

test('a person’s rows stay as they are, approved and with their counts, and so do rows that are no variants', async () => {
  const written = [
    { id: 1, text: 'A', price: 1.5, note: '', tags: ['x', { y: 1 }], on: true },
    { id: 2, text: '007', price: 0, note: null, tags: [], on: true },
    { id: 3, text: 'Off', price: null, note: '1e3', tags: null, on: false },
  ]
  await publish(written, { name: 'row-{{ row.id }}', binding: { where: { on: true } } })
  await send(20, { A: 0.5, '007': 0.5 })
  const before = await report()
  expect(await run()).toMatchObject({ status: 'succeeded', output_revision: 2 })
  expect((await rows()).filter((row) => row.text !== 'New')).toEqual(written)
  expect(await report()).toMatchObject({
    variants: before.variants,
    waiting: [{ name: expect.stringMatching(/^row-new-/), row: { text: 'New' } }],
    warnings: [],
  })
})

test('where the copy is also the name, it is the copy that is rewritten', async () => {
  await publish(named('A', 'B'), { name: '{{ row.text }}' })
  await run()
  expect((await report()).waiting).toMatchObject([{ name: 'New' }])
})

test('an edit during the run is kept, and the run fails', async () => {
  await publish(named('A', 'B'))
  provider.handle = () => undefined
  const id = await start()
  await expect.poll(() => provider.calls.length).toBe(1)
  await api('PUT', `/datasets/${key}`, named('A', 'Edited'))
  provider.calls[0].reply('New')
  expect(await finished(url, id)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('changed during the run'),
  })
  expect(await texts()).toEqual(['A', 'Edited'])
})

test('an answer that is empty or was tried before is a warning, and no variant', async () => {
  await publish(named('A', 'B'))
  for (const answer of ['<copy> </copy>', '<copy>B</copy>']) {
    provider.handle = (call) => call.reply(answer)
    expect(await run()).toMatchObject({ output_revision: null, warnings: [expect.stringContaining('stays free')] })
  }
})

test('echo writes a challenger', async () => {
  await publish(named('A', 'B'))
  expect(await run({ model: 'echo' })).toMatchObject({ status: 'succeeded' })
  expect([(await report()).waiting, provider.calls]).toMatchObject([[{ row: { text: 'A new take on: A' } }], []])
})

test('a site’s own flow reads the results, and may write them to another dataset', async () => {
  await publish(named('A', 'B'))
  await send(20, { A: 1, B: 0 })
  provider.handle = (call) => call.reply(`Rate ${call.prompt}`)
  await api('PUT', '/flows/comment', { files: flowFiles(ask('comment', 'rate')) })
  expect(await run({ flow: 'comment', output: 'comments' })).toMatchObject({ status: 'succeeded' })
  expect(await api('GET', '/datasets/comments')).toMatchObject([
    { text: 'A', variant: 'a', standing: 'control', comment: 'Rate 1' },
    { text: 'B', variant: 'b', conversions: 0, comment: 'Rate 0' },
  ])
  expect(await run({ flow: 'comment' })).toMatchObject({ status: 'succeeded', output_revision: null })
})

test('a site’s own flow may not lose a column, nor leave visitors without a variant', async () => {
  const dropText = step('RenameColumnsBlock', 'drop', { input_cols: { text: 'old' } })
  await api('PUT', '/flows/lose', { files: flowFiles([dropText]) })
  await api('PUT', '/flows/rewrite', { files: flowFiles([dropText, ...ask('text', 'old')]) })
  await publish(named('A', 'B'))
  expect((await run({ flow: 'lose' })).error).toContain('lacks the column "text"')
  expect((await run({ flow: 'rewrite' })).error).toContain('kept no approved variant')
  expect(await texts()).toEqual(['A', 'B'])
  await publish(named('A', 'B'), { autoApprove: true })
  provider.handle = (call) => call.reply(`${call.prompt}!`)
  await run({ flow: 'rewrite' })
  expect(await send(20, { 'A!': 0, 'B!': 0 })).toEqual(['A!', 'B!'])
})

test('a run names an experiment that is missing, or has no copy', async () => {
  await api('PUT', `/pages/${key}`, experiment({ key }))
  expect((await run()).error).toContain('the variants must be rows')
  await expect(run({ input: 'experiment:none' }).then(({ error }) => error, String)).resolves.toContain('none')
})
