import { setTimeout as sleep } from 'node:timers/promises'
import { ask, flowFiles } from '../support/flows.ts'
import { startProvider } from '../support/provider.ts'
import { admin, bundle, get, productWorker, secondIsolate, startWorkerd } from '../support/workerd.ts'
import { createAuthor } from './author.ts'
import { createCrowd } from './crowd.ts'
import { DOCUMENTS, EXPECTED, PAGES, RUN_ROWS, view } from './marked-site.ts'
import { createRunner } from './runner.ts'

const PHASES = {
  'nothing wrong': {},
  'KV slow': { kv: 'slow' },
  'KV stale': { kv: 'stale' },
  'KV down': { kv: 'down' },
  'provider down': { provider: 'down' },
  'counters down': { counters: 'down' },
  'objects reset, answers lost': { objects: 'flaky' },
  'objects down': { objects: 'down' },
  'everything down': { kv: 'down', objects: 'down', counters: 'down', provider: 'down' },
}
const BEATS_PER_PHASE = 8
const BEAT = 400

/** Steady page load during publishes, rollbacks and runs, while each thing that the Worker depends on fails in turn. */
export default async function outages(report) {
  const state = { phase: 'nothing wrong', faults: {}, going: true }
  let cut = 0
  using provider = await startProvider(async (call) =>
    state.faults.provider ? call.cut(cut++) : call.reply(await sleep(50, call.prompt)),
  )
  // The objects live in the first isolate. It serves no pages, so the clocks of the other two can be moved on.
  const objects = productWorker('objects', await bundle('test/support/faulty-product.ts'), {
    ...provider.settings,
    EDGEBLOCKS_VISITOR_CALLS: '100000',
    EDGEBLOCKS_DAILY_TOKENS: '1000000000',
  })
  await using workerd = await startWorkerd(
    [objects, secondIsolate('writer', objects), secondIsolate('reader', objects)],
    {
      handleStructuredLogs: () => undefined,
    },
  )
  const { urls, miniflare } = workerd
  const order = async (name, body) =>
    JSON.parse(await get(`${urls[name]}/_faults`, { method: 'POST', body: JSON.stringify(body) }))
  const skip = (milliseconds) => Promise.all(['writer', 'reader'].map((name) => order(name, { skip: milliseconds })))
  const impose = async (faults) => {
    state.faults = faults
    const answers = await Promise.all(Object.keys(urls).map((name) => order(name, { set: faults })))
    return answers.reduce((sum, { injected }) => sum + injected, cut)
  }
  /** Waits for something to hold, with every cached copy due for a recheck at each try. */
  const eventually = async (holds, seconds = 30) => {
    const deadline = Date.now() + seconds * 1000
    while (!(await holds()) && Date.now() < deadline) await sleep(300).then(() => skip(11_000))
  }

  const author = createAuthor(urls.writer, state)
  const runner = createRunner(urls.writer, state)
  const crowd = createCrowd(state)
  for (const kind of Object.keys(DOCUMENTS)) await author.write(kind)
  for (const [name, page] of Object.entries(PAGES)) await admin(urls.writer, 'PUT', `/pages/${name}`, page)
  await admin(urls.writer, 'PUT', '/flows/f', { files: flowFiles(ask('a', 'q')) })
  await admin(urls.writer, 'PUT', '/datasets/made', Array(RUN_ROWS).fill({ a: 'run=0;' }))
  // The routes are written to KV at most once a second, and no isolate can have a page before that.
  const kv = await miniflare.getKVNamespace('SITE', 'objects')
  await eventually(async () => JSON.parse(await kv.get('routes')).routes.length === Object.keys(EXPECTED).length)
  for (const url of [urls.writer, urls.reader]) for (const page of Object.keys(EXPECTED)) await view(url, page)

  const repeat = async (work, pause) => {
    while (state.going) await work().then(() => sleep(pause))
  }
  const loops = [
    ...Object.keys(DOCUMENTS).map((kind) => repeat(() => author.write(kind), 200)),
    repeat(() => author.addPage(), 200),
    repeat(() => runner.advance(), 200),
    ...Object.keys(EXPECTED).flatMap((page) =>
      [urls.writer, urls.writer, urls.reader, urls.reader].map((url) => repeat(() => crowd.visit(url, page), 40)),
    ),
  ]
  for (const [phase, faults] of Object.entries(PHASES)) {
    state.phase = phase
    const before = await impose(faults)
    for (let beat = 1; beat <= BEATS_PER_PHASE; beat++) {
      await sleep(BEAT)
      // Copies are rechecked in the background when a little old, and waited for when very old.
      await skip(beat === BEATS_PER_PHASE / 2 ? 360_000 : 11_000)
      if (faults.objects === 'flaky' && beat % 2) await order('objects', { crash: { binding: 'STORE', name: 'site' } })
    }
    const injected = (await impose(faults)) - before
    if (Object.keys(faults).length > 0) report.check(`${phase}: faults were met`, injected > 0, injected)
  }
  state.going = false
  await Promise.all(loops)
  await impose({})

  for (const [phase, { views, unserved }] of crowd.byPhase)
    report.none(`${phase}: known pages are served`, unserved, views)
  report.note(`with everything down, ${crowd.lackedRows} views needed rows that the isolate had not read, and got 503`)
  report.none('no response mixes revisions or lacks a part', crowd.mixed, crowd.served)
  report.none('no response has another visitor’s values', crowd.foreign, crowd.served)
  report.none('the isolate that took a write serves it at once', author.unseen, author.readBack)
  report.none('a write fails only while the objects do', author.refused, author.tried)

  // A run's object that has been reset forgets its heartbeat, which spares the minute that a tick would wait.
  if (runner.active) await order('objects', { crash: { binding: 'RUN_STORE', name: runner.active } })
  await (await miniflare.getWorker('objects')).scheduled({ scheduledTime: new Date() })
  await eventually(() => runner.advance().then(() => !runner.active))
  report.none(
    'every run ends with each row once',
    runner.active ? [`${runner.active} did not end`] : runner.wrong,
    runner.started,
  )
  report.note(`${runner.resumed} times a run failed and was resumed`)

  report.none(
    'every accepted write and rollback is in the history',
    await author.lostRevisions(),
    author.accepted.length,
  )
  let behind = []
  await eventually(async () => {
    behind = await author.notServedAt(urls.reader)
    return behind.length === 0
  })
  report.none(
    'every accepted write reaches the other isolate',
    behind,
    author.added.length + Object.keys(DOCUMENTS).length,
  )
}
