import assert from 'node:assert/strict'
import { parse } from 'parse5'
import { admin, bundle, get, plainWorker, productWorker, startWorkerd } from '../../support/workerd.ts'
import { pageOf, SCENARIOS } from '../content.ts'
import { interleaved, requestsPerSecond, timed } from '../measure.ts'

const COMPONENT_RENDERERS = {
  preact: ['preact.ts', 'preact'],
  react: ['react.ts', 'react'],
  'hono-jsx': ['hono-jsx.ts', 'hono/jsx'],
  'json-render': ['json-render.tsx', 'react'],
}
const PEERS = Object.keys(COMPONENT_RENDERERS)
const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]))

/** Warm pages: rendering alone, and over HTTP. */
export default async function pages(report) {
  const entries = { ...COMPONENT_RENDERERS, plan: ['plan.ts'], liquid: ['liquid.ts'], floor: ['floor.ts'] }
  const workers = [productWorker('edgeblocks', await bundle('test/support/product.ts'))]
  for (const [name, [file, jsxImportSource]] of Object.entries(entries)) {
    workers.push(plainWorker(name, await bundle(`test/bench/workers/${file}`, { jsxImportSource })))
  }
  await using workerd = await startWorkerd(workers)
  const { urls } = workerd

  const renderers = ['plan', ...PEERS, 'liquid']
  for (const scenario of Object.keys(SCENARIOS)) {
    await admin(urls.edgeblocks, 'PUT', `/pages/${scenario}`, pageOf(scenario))
    const documentOf = async (name) => outline(parse(await get(`${urls[name]}/${scenario}?name=%3CAda%3E`)))
    const ours = await documentOf('edgeblocks')
    for (const name of renderers) assert.deepEqual(await documentOf(name), ours, `${name} differs on ${scenario}`)
  }
  const body = await get(`${urls.edgeblocks}/standard?name=Ada+12345`)
  assert.equal(await get(`${urls.floor}/standard`), body)
  report.figures('The standard page', { bytes: body.length })

  const renderTime = (name, scenario) => {
    let times = 20
    return async (round) => {
      const each = (await timed(() => get(`${urls[name]}/repeat/${scenario}/${times}`))) / times
      if (round < 0) times = Math.ceil(80 / each)
      return each * 1000
    }
  }
  for (const scenario of ['standard', 'personal', 'loop']) {
    const micros = await interleaved(
      9,
      each(renderers, (name) => renderTime(name, scenario)),
      4,
    )
    const lead = Math.min(...PEERS.map((name) => micros[name])) / micros.plan
    report.figures(`Rendering the ${scenario} page, µs`, { ...micros, 'times the fastest component renderer': lead })
    if (scenario !== 'standard') continue
    report.atLeast('rendering: speed over the fastest component renderer', lead, 6)
    report.atLeast('rendering: speed over LiquidJS', micros.liquid / micros.plan, 1)
  }
  const sizes = await interleaved(
    15,
    each(['standard', 'large'], (scenario) => renderTime('plan', scenario)),
    4,
  )
  report.atMost('growth: cost of a page 10 times as large', sizes.large / sizes.standard, 12)

  const load = (name) => () => requestsPerSecond(urls[name], (n) => `/standard?name=Ada+${10_000 + n}`)
  const rates = await interleaved(21, each(['floor', 'edgeblocks', ...renderers], load), 6)
  report.figures('Over HTTP, requests a second', rates)
  report.atLeast('http: share of the floor', rates.edgeblocks / rates.floor, 0.8)
  report.atLeast(
    'http: rate over the fastest component renderer',
    rates.edgeblocks / Math.max(...PEERS.map((name) => rates[name])),
    1.6,
  )
}

/** A document's elements, attributes and text, without the white space between tags. */
function outline({ nodeName, value, attrs, childNodes = [] }) {
  return value ?? [nodeName, attrs, ...childNodes.filter((child) => child.value?.trim() !== '').map(outline)]
}
