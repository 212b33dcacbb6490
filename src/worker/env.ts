import type { GenerationEnv } from '../generation/env.ts'
import type { RunEnv } from '../runs/env.ts'

/** The Worker's bindings and settings. */
export interface Env extends GenerationEnv, RunEnv {
  /** Opens the admin API. Without it, the API is closed. */
  EDGEBLOCKS_TOKEN?: string
  /** A second token, which `edgeblocks dev` makes up for its sign-in link so that the real one is never printed. */
  EDGEBLOCKS_DEV_TOKEN?: string
  /** A host of their own for the studio and the admin API, such as `admin.shop.example`. */
  EDGEBLOCKS_ADMIN_HOST?: string
  /** Cloudflare Access: the team's address, the application's audience tag, and as JSON the role of each email. */
  EDGEBLOCKS_ACCESS_TEAM?: string
  EDGEBLOCKS_ACCESS_AUDIENCE?: string
  EDGEBLOCKS_ACCESS_ROLES?: string
  EDGEBLOCKS_LOG_LEVEL?: string
  /** The site that the Worker stands in front of: its address, or `self` on a Cloudflare route. */
  EDGEBLOCKS_ORIGIN?: string
  /** A service binding to that site, in place of its address. */
  ORIGIN?: unknown
  /** The server for the agent blocks of flows. */
  EDGEBLOCKS_AGENT_URL?: string
  EDGEBLOCKS_AGENT_API_KEY?: string
  /** Headers for MCP servers, as JSON: an object of headers for each server's URL. */
  EDGEBLOCKS_MCP_HEADERS?: string
  /** Headers for `url` bindings, as JSON: an object of headers for each address, which covers those below it. */
  EDGEBLOCKS_DATA_HEADERS?: string
  /** Verifies visitors' tokens: a shared secret, a public key as PEM or JWK, or a JWK Set. */
  EDGEBLOCKS_JWT_KEY?: string
  EDGEBLOCKS_JWKS_URL?: string
  EDGEBLOCKS_JWT_ISSUER?: string
  EDGEBLOCKS_JWT_AUDIENCE?: string
  /** The cookie that holds the token when there is no `Authorization` header; `token` by default. */
  EDGEBLOCKS_JWT_COOKIE?: string
}
