// The product on real bindings that fail to order. A POST to /_faults sets the faults of one isolate.
import * as product from 'edgeblocks/worker'

// Longer than any wait that the product puts up with.
const SLOW = 1500
const seen = new Map()
let faults = {}
let injected = 0

const realNow = Date.now
let skipped = 0
Date.now = () => realNow() + skipped

const pick = (list) => list[Math.floor(Math.random() * list.length)]
const intercept = (target, call) =>
  new Proxy(target, {
    get:
      (_, method) =>
      (...given) =>
        call(() => target[method](...given), method, given),
  })

/** Any value that the key has had here. A key that is new may not show at all. */
function lagging(key, value) {
  const values = seen.get(key) ?? [null]
  if (value !== null) seen.set(key, [...values.filter((old) => old !== null && old !== value), value].slice(-5))
  return faults.kv === 'stale' ? pick(values) : value
}

const faultyKv = (kv) =>
  intercept(kv, async (call, method, [key]) => {
    if (faults.kv) injected++
    if (faults.kv === 'down') throw new Error('KV failed: 500 Internal Server Error')
    if (faults.kv === 'slow') await scheduler.wait(Math.random() * SLOW)
    if (faults.writesTake && method === 'put') await scheduler.wait(faults.writesTake)
    const result = await call()
    if (faults.kv === 'slow') await scheduler.wait(Math.random() * SLOW)
    if (method !== 'get') return result
    return Array.isArray(key) ? new Map(key.map((one) => [one, lagging(one, result.get(one))])) : lagging(key, result)
  })

const faultyObjects = (namespace) => ({
  getByName: (name) =>
    intercept(namespace.getByName(name), async (call) => {
      if (!faults.objects || (faults.objects === 'flaky' && Math.random() < 0.7)) return call()
      injected++
      // The harder case: the call takes effect, and only its answer is lost.
      if (faults.objects === 'flaky') await call()
      throw new Error('Network connection lost')
    }),
})

const faultyCounters = (namespace) => ({
  getByName: (name) =>
    intercept(namespace.getByName(name), async (call) => {
      if (!faults.counters) return call()
      injected++
      throw new Error('Network connection lost')
    }),
})

function faulty(env) {
  const objects = ['STORE', 'GENERATOR', 'BUDGET', 'RUN_STORE'].map((name) => [name, faultyObjects(env[name])])
  return {
    ...env,
    SITE: faultyKv(env.SITE),
    EXPERIMENTS: faultyCounters(env.EXPERIMENTS),
    ...Object.fromEntries(objects),
  }
}

const onFaultyBindings = (Class) =>
  class extends Class {
    constructor(context, env) {
      super(context, env)
      this.env = faulty(env)
    }

    crash() {
      this.ctx.abort('Reset by the drill')
    }
  }

export const SiteStore = onFaultyBindings(product.SiteStore)
export const RunStore = onFaultyBindings(product.RunStore)
export const TextGenerator = onFaultyBindings(product.TextGenerator)
export const ExperimentCounter = onFaultyBindings(product.ExperimentCounter)
export const TokenBudget = onFaultyBindings(product.TokenBudget)
export const FlowRun = onFaultyBindings(product.FlowRun)

const worker = product.createWorker()

export default {
  async fetch(request, env, context) {
    if (!request.url.endsWith('/_faults')) return worker.fetch(request, faulty(env), context)
    const { set = faults, skip = 0, crash } = await request.json()
    faults = set
    skipped += skip
    if (crash) await Promise.allSettled([env[crash.binding].getByName(crash.name).crash()])
    return Response.json({ injected })
  },
  scheduled: (controller, env) => worker.scheduled(controller, faulty(env)),
}
