import { admin, bundle, get, productWorker, startWorkerd, TOKEN } from './workerd.ts'

export const MINUTE = 60_000
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR
/** Where the clock starts: a Monday, at midnight UTC. */
export const START = Date.UTC(2027, 0, 4)
/** The address of the site's record. Any object's is `<binding>/<name>`. */
export const STORE = 'STORE/site'

/** Every item of the bill. `requests` are the Worker's, ticks included; `objectRequests` leave out the `alarms`. */
export const NOTHING = {
  requests: 0,
  kvReads: 0,
  kvWrites: 0,
  kvDeletes: 0,
  kvLists: 0,
  objectRequests: 0,
  alarms: 0,
  rowsRead: 0,
  rowsWritten: 0,
  logs: 0,
}

let script

/**
 * Starts an empty site on workerd, whose bill can be counted. Workflow instances run, but outside the meter.
 *
 * @example
 * await using site = await startMeteredSite()
 * await site.api('PUT', '/pages/a', [])
 * const { rowsWritten } = await site.bill(() => site.advance(HOUR))
 */
export async function startMeteredSite(settings = {}) {
  script ??= bundle('test/support/metered-product.ts')
  const workerd = await startWorkerd([
    productWorker('site', await script, { EDGEBLOCKS_LOG_LEVEL: 'info', ...settings }),
  ])
  const url = workerd.urls.site
  const command =
    (name) =>
    async (...given) =>
      JSON.parse(await get(`${url}/_meter`, { method: 'POST', body: JSON.stringify([name, ...given]) }))
  await command('setClock')(START)
  return {
    url,
    view: (path, init = {}) => get(url + path, init),
    api: (method, path, body = undefined) => admin(url, method, path, body),
    delete: (path) => get(`${url}/_api${path}`, { method: 'DELETE', headers: { authorization: `Bearer ${TOKEN}` } }),
    /** What `work` costs, with all that it leaves running in the background. */
    async bill(work) {
      await command('takeCounts')()
      await work()
      return { ...NOTHING, ...(await command('takeCounts')()) }
    },
    /** `(milliseconds)`: moves the clock on, firing each tick and alarm on the way. */
    advance: command('advance'),
    /** `(time)`: moves the clock and fires nothing. */
    setClock: command('setClock'),
    /** Empties the Worker's caches. */
    newIsolate: command('newIsolate'),
    /** `([...])`: has KV refuse these methods, such as `put`, and these keys. */
    refuse: command('refuse'),
    /** `(address, time or null)` */
    setAlarm: command('setAlarm'),
    /** `(address, query, ...values)`: unmetered, and the product's object is not started for it. */
    sql: command('sql'),
    /** `(address, method, ...arguments)`: calls an object. Only what the call itself does is metered. */
    call: command('call'),
    /** `(address, method, [arguments, ...])`: many calls in one request. */
    callEach: command('callEach'),
    /** `(method, ...arguments)`: unmetered. */
    kv: command('kv'),
    /** `(prefix, count)`: writes that many keys, unmetered, as if the record had. */
    fillKv: command('fillKv'),
    [Symbol.asyncDispose]: workerd[Symbol.asyncDispose],
  }
}
