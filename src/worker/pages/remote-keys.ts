import { createLocalJWKSet, createRemoteJWKSet, errors, type JWTVerifyGetKey } from 'jose'
import { MINUTE, SECOND } from '../../core/async/time.ts'
import { createLogger } from '../../core/logging/log.ts'
import { own } from '../../core/values/values.ts'

const FRESH_FOR = 10 * MINUTE
// Anyone can send a token with an unknown key id, so that must not cause a fetch each time.
const PAUSE_AFTER_SUCCESS = 30 * SECOND
const FIRST_RETRY = 5 * SECOND
const LONGEST_RETRY = 5 * MINUTE

const log = createLogger('jwt')

/** The keys at a JWKS address. While it fails, the last keys stay in use and fetches back off. */
export function remoteKeys(url: URL): JWTVerifyGetKey {
  const remote = createRemoteJWKSet(url)
  let find = createLocalJWKSet({ keys: [] })
  let staleAt = 0
  let nextFetchAt = 0
  let failures = 0

  const refresh = async (): Promise<void> => {
    if (Date.now() < nextFetchAt) return
    // Other requests go on with the keys at hand while this one waits.
    staleAt = Math.max(staleAt, Date.now() + FIRST_RETRY)
    try {
      await remote.reload()
      find = createLocalJWKSet(remote.jwks() ?? { keys: [] })
      failures = 0
      staleAt = Date.now() + FRESH_FOR
      nextFetchAt = Date.now() + PAUSE_AFTER_SUCCESS
    } catch (error) {
      // Fetches that fail together count as one failure.
      if (Date.now() < nextFetchAt) return
      nextFetchAt = Date.now() + Math.min(FIRST_RETRY * 2 ** failures++, LONGEST_RETRY)
      log.warn('The keys that verify tokens could not be fetched', {
        host: url.host,
        code: String(own(error, 'code') ?? 'network'),
      })
    }
  }

  return async (header, token) => {
    if (Date.now() >= staleAt) await refresh()
    try {
      return await find(header, token)
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error
      await refresh()
      return find(header, token)
    }
  }
}
