import { setTimeout as sleep } from 'node:timers/promises'
import { block } from './blocks.ts'
import { browser, experiment, variant } from './experiments.ts'
import { admin, bundle, get, productWorker, secondIsolate, startWorkerd } from './workerd.ts'

const AT_ONCE = 24
const NAMES = ['a', 'b', 'c']

/**
 * Sends visitors through an experiment on two isolates, whose deliveries are delayed and retried.
 * @returns What the visitors did by their own account, what was counted, and the faults that were met.
 */
export async function countScriptedVisitors(visitors) {
  const first = productWorker('first', await bundle('test/support/unsteady-product.ts'))
  await using workerd = await startWorkerd([first, secondIsolate('second', first)])
  const urls = Object.values(workerd.urls)
  await admin(urls[0], 'PUT', '/pages/index', experiment({ variants: NAMES.map((name) => variant(name)) }))
  await admin(urls[0], 'PUT', '/pages/thanks', block('goal', { name: 'signup', value: '{{ total }}' }))
  // The second isolate knows only what has reached KV.
  const kv = await workerd.miniflare.getKVNamespace('SITE', 'first')
  while (!(await kv.get('experiments'))) await sleep(100)

  const expected = NAMES.map((name) => ({ name, visitors: 0, conversions: 0, value: 0 }))
  let next = 0
  const work = async () => {
    while (next < visitors) await visit(next++, urls, expected)
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work))

  const tally = async (item) => {
    const answers = await Promise.all(urls.map((url) => get(`${url}/_deliveries`)))
    return answers.reduce((sum, answer) => sum + JSON.parse(answer)[item], 0)
  }
  while ((await tally('unfinished')) > 0) await sleep(100)
  const { variants } = await admin(urls[1], 'GET', '/experiments/hero')
  return {
    expected,
    counted: variants.map(({ name, visitors, conversions, value }) => ({ name, visitors, conversions, value })),
    answersLost: await tally('answersLost'),
    overtaken: await tally('overtaken'),
  }
}

/** What a visitor does follows from their number. Their requests go to the isolates by turns. */
async function visit(number, urls, expected) {
  let turn = number
  const site = { fetch: (path, init) => fetch(urls[turn++ % 2] + path, init) }
  const one = browser(site, number % 3 ? undefined : `visitor-${number}`)
  const send = async (path, init = {}) => {
    const response = await one.send(path, init)
    const body = await response.text()
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${body}`)
  }
  if (number % 19 === 0) await browser(site, `crawler-${number}`, { 'user-agent': 'Googlebot/2.1' }).sees()
  // A goal before the exposure, which must not count. Times are whole milliseconds.
  if (number % 17 === 0) await send('/thanks?total=1000').then(() => sleep(3))

  const shown = await one.sees()
  const own = expected.find(({ name }) => name === shown)
  own.visitors++
  if (number % 5 === 0) {
    const total = number % 23
    await (number % 2
      ? send(`/thanks?total=${total}`)
      : send('/_goal/signup', { method: 'POST', body: `value=${total}` }))
    own.conversions++
    own.value += total
  }
  if (number % 7 === 0) {
    // Without this cookie, only the counter can tell a repeat.
    if (number % 2) one.jar.delete('edgeblocks_seen')
    await sleep(3)
    if ((await one.sees()) !== shown) throw new Error(`Visitor ${number} was moved from ${shown}`)
    if (number % 5 === 0) await send(`/thanks?total=${number % 23}`)
  }
}
