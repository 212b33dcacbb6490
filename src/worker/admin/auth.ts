import type { MiddlewareHandler } from 'hono'
import { timingSafeEqual } from 'hono/utils/buffer'
import { LRUCache } from 'lru-cache'
import { MINUTE, SECOND, sleep } from '../../core/async/time.ts'
import { digest } from '../../core/text/digest.ts'
import { visitorKey } from '../../generation/visitor-key.ts'
import { siteStore } from '../../store/env.ts'
import type { Env } from '../env.ts'
import type { AdminEnv, Caller } from './operation.ts'
import { Problem } from './problem.ts'

const TEAM_TOKEN = /^eb_[\da-f]{48}$/
const FAILURES_A_MINUTE = 20

export function newToken(): string {
  return `eb_${Array.from(crypto.getRandomValues(new Uint8Array(24)), (byte) => byte.toString(16).padStart(2, '0')).join('')}`
}

/** Finds out who is calling, and refuses a request from nobody. */
export function authenticate(): MiddlewareHandler<AdminEnv> {
  const failures = new LRUCache<string, number>({ max: 1000 })
  return async (c, next) => {
    const { env, req } = c
    const isOpen = Boolean(env.EDGEBLOCKS_TOKEN?.trim())
    const offered = /^Bearer +(.+)$/i.exec(req.header('authorization') ?? '')?.[1]
    const caller = offered
      ? isOpen && (await holderOf(offered, env))
      : env.EDGEBLOCKS_ACCESS_TEAM && (await (await import('./access.ts')).accessIdentity(req.raw, env))
    if (caller) {
      c.set('caller', caller)
      return next()
    }
    if (!isOpen)
      throw new Problem(
        401,
        'The admin API is closed, because the secret EDGEBLOCKS_TOKEN is not set',
        [],
        'token_not_set',
      )
    // A valid token never gets here, so nobody can lock its holder out by failing from their address.
    const minute = `${visitorKey(req.raw)} ${Math.floor(Date.now() / MINUTE)}`
    const failed = offered ? (failures.get(minute) ?? 0) + 1 : 0
    if (failed > 0) failures.set(minute, failed)
    if (failed > FAILURES_A_MINUTE) {
      // The wait makes guessing slow for one who waits for the answer.
      await sleep(SECOND / 4)
      throw new Problem(429, 'Too many wrong tokens have come from this address. Wait a minute', [], 'token_wrong')
    }
    throw new Problem(401, 'Send a valid token as "Authorization: Bearer <token>"', [], 'token_wrong')
  }
}

/** The comparisons take constant time, and the record sees only a hash, so timing reveals nothing of a token. */
async function holderOf(token: string, env: Env): Promise<Caller | undefined> {
  const known = [env.EDGEBLOCKS_TOKEN?.trim(), env.EDGEBLOCKS_DEV_TOKEN].flatMap((one) => one || [])
  if ((await Promise.all(known.map((one) => timingSafeEqual(one, token)))).includes(true))
    return { name: 'admin', role: 'admin' }
  // Asked for every request, so that a deleted token ends at once.
  const found = TEAM_TOKEN.test(token) ? await siteStore(env).findToken(await digest(token)) : undefined
  return found && { name: found.name, role: found.role }
}
