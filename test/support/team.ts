import { startIsolate } from './worker.ts'

/** An isolate, with a way to call the admin API for each role. */
export async function startTeam(options = {}, overrides = {}) {
  const site = startIsolate(options, overrides)
  const as = {}
  for (const role of ['viewer', 'editor', 'publisher', 'admin']) {
    const { token } = await (await site.api('POST', '/tokens', { name: `the-${role}`, role })).json()
    as[role] = (method, path, body = undefined, headers = {}) =>
      site.api(method, path, body, { authorization: `Bearer ${token}`, ...headers })
  }
  return { ...site, ...as, tick: (scheduledTime) => site.worker.scheduled({ scheduledTime }, site.bindings) }
}
