import { gzipSync } from 'node:zlib'
import { bundle, get, plainWorker, startWorkerd } from '../../support/workerd.ts'
import { median, timed } from '../measure.ts'

const ISOLATES = 15
// Evaluates the product inside a request, where it can be timed from outside.
const LOADER = `export default { async fetch(request) {
  if (!request.url.includes('/idle')) await import('./product.js')
  return new Response('0')
} }`

const withoutFlowLibraries = {
  name: 'without-flow-libraries',
  setup(build) {
    build.onResolve({ filter: /^(yaml|papaparse|@huggingface\/jinja|@modelcontextprotocol\/client)$/ }, () => ({
      path: 'empty',
      namespace: 'empty',
    }))
    build.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: 'module.exports = {}' }))
  },
}

/** The first render in a new isolate, and what comes before it. */
export default async function cold(report) {
  const product = await bundle('test/support/product.ts')
  const scripts = {
    plan: await bundle('test/bench/workers/plan.ts'),
    unprepared: await bundle('test/bench/workers/plan.ts', { warmUp: false }),
    react: await bundle('test/bench/workers/react.ts'),
  }
  const withoutFlows = await bundle('test/support/product.ts', { plugins: [withoutFlowLibraries] })
  const loading = (contents) => ({
    modules: [
      { type: 'ESModule', path: 'loader.js', contents: LOADER },
      { type: 'ESModule', path: 'product.js', contents },
    ],
  })
  const numbers = Array.from({ length: ISOLATES }, (_, n) => n)
  await using workerd = await startWorkerd(
    numbers.flatMap((n) => [
      ...Object.entries(scripts).map(([name, script]) => plainWorker(`${name}${n}`, script)),
      plainWorker(`startup${n}`, undefined, loading(product)),
      plainWorker(`lean${n}`, undefined, loading(withoutFlows)),
    ]),
  )
  const samples = { plan: [], unprepared: [], react: [], startup: [], lean: [] }
  for (const n of numbers) {
    for (const [name, times] of Object.entries(samples)) {
      const url = workerd.urls[`${name}${n}`]
      const trips = []
      for (let trip = 0; trip < 7; trip++) trips.push(await timed(() => get(`${url}/repeat/idle/1`)))
      times.push((await timed(() => get(`${url}/repeat/standard/1`))) - median(trips))
    }
  }
  const [plan, unprepared, react, startup, lean] = Object.values(samples).map(median)
  report.figures('Cold, ms', {
    'parse, compile and first render': plan,
    'the same with no warm-up at start-up': unprepared,
    'first render by React': react,
    'loading the Worker': startup,
    'the same without the flow libraries in the bundle': lean,
  })
  report.figures('The bundle, KiB', { plain: product.length / 1024, gzip: gzipSync(product).length / 1024 })
  report.atMost('cold: ms to parse, compile and render (under half of React, or 5 ms)', plan, Math.max(react / 2, 5))
}
