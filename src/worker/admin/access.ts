import { type JWTVerifyGetKey, jwtVerify } from 'jose'
import * as v from 'valibot'
import { createLogger } from '../../core/logging/log.ts'
import type { Role } from '../../core/team/roles.ts'
import { ROLES } from '../../core/team/roles.ts'
import { own, textAt, tryParseJson } from '../../core/values/values.ts'
import { parseOrigin } from '../../render/site/settings.ts'
import type { Env } from '../env.ts'
import { remoteKeys } from '../pages/remote-keys.ts'
import type { Caller } from './operation.ts'
import { Problem } from './problem.ts'

const RolesSchema = v.record(v.string(), v.picklist(ROLES))

const log = createLogger('access')

let keys: { team: string; find: JWTVerifyGetKey } | undefined

/**
 * The person whom Cloudflare Access vouches for, if it is set up and its token verifies.
 * @throws Problem if they have no role, or another site made their browser send the request.
 */
export async function accessIdentity(request: Request, env: Env): Promise<Caller | undefined> {
  const { EDGEBLOCKS_ACCESS_TEAM: team, EDGEBLOCKS_ACCESS_AUDIENCE: audience, EDGEBLOCKS_ACCESS_ROLES: written } = env
  const assertion = request.headers.get('cf-access-jwt-assertion')
  if (!team || !assertion) return undefined
  const issuer = parseOrigin(team)
  const roles = v.safeParse(RolesSchema, typeof written === 'string' ? tryParseJson(written) : written)
  // Access signs in with a cookie, which the browser also sends for any script on the same host.
  if (!issuer || !audience || !roles.success || !env.EDGEBLOCKS_ADMIN_HOST)
    throw new Problem(
      401,
      'Access needs EDGEBLOCKS_ACCESS_TEAM as an address, EDGEBLOCKS_ACCESS_AUDIENCE, EDGEBLOCKS_ACCESS_ROLES as JSON, and EDGEBLOCKS_ADMIN_HOST',
    )
  const name = await verifiedName(assertion, issuer, audience)
  if (!name) return undefined
  const { origin } = new URL(request.url)
  // A form in a previewed draft has the studio's origin too, but is no script's request.
  const isFormPost = request.method === 'POST' && request.headers.get('sec-fetch-mode') === 'navigate'
  const isOwnRequest =
    !isFormPost &&
    ['same-origin', 'none'].includes(request.headers.get('sec-fetch-site') ?? 'none') &&
    (request.headers.get('origin') ?? origin) === origin
  if (!isOwnRequest) throw new Problem(403, 'An Access identity counts only for requests that the studio itself makes')
  const roleOf = (key: string): Role | undefined =>
    Object.entries(roles.output).find(([one]) => one.toLowerCase() === key)?.[1]
  const role =
    roleOf(name) ?? (name.includes('@') ? roleOf(name.slice(name.lastIndexOf('@'))) : undefined) ?? roleOf('*')
  if (!role) throw new Problem(403, `${name} has no role. An admin can add one to EDGEBLOCKS_ACCESS_ROLES`)
  return { name, role }
}

/** The email of a person, or the client id of a service token. */
async function verifiedName(assertion: string, issuer: string, audience: string): Promise<string | undefined> {
  if (keys?.team !== issuer) keys = { team: issuer, find: remoteKeys(new URL('/cdn-cgi/access/certs', issuer)) }
  try {
    const { payload } = await jwtVerify(assertion, keys.find, {
      issuer,
      audience,
      algorithms: ['RS256'],
      requiredClaims: ['exp'],
    })
    return (textAt(payload, 'email') || textAt(payload, 'common_name'))?.toLowerCase()
  } catch (error) {
    log.warn('An Access token was not accepted', { code: String(own(error, 'code') ?? 'unreadable') })
    return undefined
  }
}
