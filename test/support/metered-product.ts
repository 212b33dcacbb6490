// The product on real bindings, with a meter on all that Cloudflare bills. `meter.ts` drives it through /_meter.
// The clock stands still unless it is moved, and alarms and ticks fire as it passes them.
import { DurableObject } from 'cloudflare:workers'
import * as product from 'edgeblocks/worker'

export { FlowRun } from 'edgeblocks/worker'

const MINUTE = 60_000
const HIBERNATE_AFTER = 10_000
const KV_ITEMS = { get: 'kvReads', getWithMetadata: 'kvReads', put: 'kvWrites', delete: 'kvDeletes', list: 'kvLists' }

let now = 0
let counts = {}
let refused = []
let worker = product.createWorker()
let unfinished = 0
const alarms = new Map()

globalThis.Date = class extends Date {
  constructor(...given) {
    super(...(given.length > 0 ? given : [now]))
  }

  static now = () => now
}

// A scan reads one row past its end, unless its id happens to sort last. Ids that count up make that the same each time.
let ids = 0
crypto.randomUUID = () => `00000000-0000-4000-8000-${String(++ids).padStart(12, '0')}`

function count(item, amount = 1) {
  counts[item] = (counts[item] ?? 0) + amount
}

for (const level of ['debug', 'info', 'warn', 'error']) console[level] = () => count('logs')

/** Keeps the meter from being read before this work is over. */
async function tracked(work) {
  unfinished++
  try {
    return await work
  } finally {
    unfinished--
  }
}

async function settle() {
  do await scheduler.wait(1)
  while (unfinished > 0)
}

const intercept = (call) =>
  new Proxy(
    {},
    {
      get:
        (_, method) =>
        (...given) =>
          call(method, given),
    },
  )

/** KV bills each key of a bulk read, and a call that fails is counted too. */
const meteredKv = (kv) =>
  intercept(async (method, [key, ...rest]) => {
    count(KV_ITEMS[method], Array.isArray(key) ? key.length : 1)
    if (refused.includes(method) || refused.includes(key)) throw new Error(`KV ${method}() limit exceeded for the day.`)
    return tracked(kv[method](key, ...rest))
  })

const meteredObjects = (namespace, binding) => ({
  getByName: (name) =>
    intercept((method, given) => {
      count('objectRequests')
      return tracked(namespace.getByName(name).call(`${binding}/${name}`, method, given))
    }),
})

function metered(env) {
  const objects = Object.keys(env).filter(
    (binding) => env[binding] instanceof Object && env[binding].constructor.name === 'DurableObjectNamespace',
  )
  const bindings = objects.map((binding) => [binding, meteredObjects(env[binding], binding)])
  return { ...env, SITE: meteredKv(env.SITE), ...Object.fromEntries(bindings) }
}

/** Rows are workerd's own counts. They grow as a cursor is read, so they are taken after each use of it. */
function meteredCursor(cursor) {
  const taken = { rowsRead: 0, rowsWritten: 0 }
  const take = (result) => {
    for (const item of Object.keys(taken)) {
      count(item, cursor[item] - taken[item])
      taken[item] = cursor[item]
    }
    return result
  }
  return take({
    toArray: () => take(cursor.toArray()),
    one: () => take(cursor.one()),
    [Symbol.iterator]: () => ({ next: () => take(cursor.next()) }),
    get rowsWritten() {
      return cursor.rowsWritten
    },
  })
}

/** workerd gives no counts for the key-value methods and alarms, so each is taken as one row. */
function meterStorage(storage, address) {
  const wrap = (target, method, after) => {
    const original = target[method].bind(target)
    target[method] = (...given) => after(original(...given))
  }
  const counting =
    (item, amount = () => 1) =>
    (result) => {
      count(item, amount(result))
      return result
    }
  wrap(storage.sql, 'exec', meteredCursor)
  wrap(storage.kv, 'get', counting('rowsRead'))
  wrap(storage.kv, 'put', counting('rowsWritten'))
  wrap(storage.kv, 'delete', counting('rowsWritten', Number))
  wrap(storage.kv, 'list', (entries) => counting('rowsRead', ({ length }) => length)([...entries]))
  wrap(storage, 'deleteAll', counting('rowsWritten'))
  storage.getAlarm = async () => counting('rowsRead')(alarms.get(address()) ?? null)
  storage.setAlarm = async (time) => void counting('rowsWritten')(alarms.set(address(), Number(time)))
  storage.deleteAlarm = async () => void counting('rowsWritten')(alarms.delete(address()))
}

/** Holds one of the product's objects, and makes it anew after an idle spell, as hibernation does. */
const meteredClass = (Class) =>
  class extends DurableObject {
    #exec = this.ctx.storage.sql.exec.bind(this.ctx.storage.sql)
    #object
    #address
    #calledAt = 0

    constructor(context, env) {
      super(context, env)
      meterStorage(context.storage, () => this.#address)
      const waitUntil = context.waitUntil.bind(context)
      context.waitUntil = (work) => waitUntil(tracked(work))
    }

    call(address, method, given) {
      this.#address = address
      if (now - this.#calledAt > HIBERNATE_AFTER) this.#object = undefined
      this.#calledAt = now
      this.#object ??= new Class(this.ctx, metered(this.env))
      return this.#object[method](...given)
    }

    async callEach(address, method, calls) {
      for (const given of calls) await this.call(address, method, given)
    }

    sql(query, values) {
      return this.#exec(query, ...values).toArray()
    }
  }

export const SiteStore = meteredClass(product.SiteStore)
export const RunStore = meteredClass(product.RunStore)
export const TextGenerator = meteredClass(product.TextGenerator)
export const ExperimentCounter = meteredClass(product.ExperimentCounter)
export const TokenBudget = meteredClass(product.TokenBudget)

function objectAt(env, address) {
  const [binding, ...name] = address.split('/')
  return env[binding].getByName(name.join('/'))
}

const commands = {
  setClock(_env, time) {
    now = time
  },
  async advance(env, milliseconds) {
    const end = now + milliseconds
    let tick = now - (now % MINUTE) + MINUTE
    for (;;) {
      const [address, alarm = Number.POSITIVE_INFINITY] = [...alarms].sort((a, b) => a[1] - b[1])[0] ?? []
      if (Math.min(tick, alarm) > end) break
      now = Math.max(now, Math.min(tick, alarm))
      if (alarm <= tick) {
        alarms.delete(address)
        count('alarms')
        await objectAt(env, address).call(address, 'alarm', [])
      } else {
        count('requests')
        await worker.scheduled({ scheduledTime: tick }, metered(env))
        tick += MINUTE
      }
      if (unfinished > 0) await settle()
    }
    now = end
  },
  async takeCounts() {
    await settle()
    const taken = counts
    counts = {}
    return taken
  },
  newIsolate() {
    worker = product.createWorker()
  },
  refuse(_env, methodsOrKeys) {
    refused = methodsOrKeys
  },
  setAlarm: (_env, address, time) => void (time === null ? alarms.delete(address) : alarms.set(address, time)),
  sql: (env, address, query, ...values) => objectAt(env, address).sql(query, values),
  call: (env, address, method, ...given) => objectAt(env, address).call(address, method, given),
  callEach: (env, address, method, calls) => objectAt(env, address).callEach(address, method, calls),
  async fillKv(env, prefix, keys) {
    const put = (_, n) => env.SITE.put(prefix + n, '[]', { metadata: { published: true } })
    await Promise.all(Array.from({ length: keys }, put))
  },
  kv: (env, method, ...given) => env.SITE[method](...given),
}

export default {
  async fetch(request, env, context) {
    if (request.url.endsWith('/_meter')) {
      const [command, ...given] = await request.json()
      await settle()
      return Response.json((await commands[command](env, ...given)) ?? null)
    }
    count('requests')
    return worker.fetch(request, metered(env), { waitUntil: (work) => context.waitUntil(tracked(work)) })
  },
}
