import type { StoreEnv } from '../store/env.ts'

/** The Worker's bindings and settings. */
export interface Env extends StoreEnv {
  /** Opens the admin API. Without it, the API is closed. */
  EDGEBLOCKS_TOKEN?: string
  EDGEBLOCKS_LOG_LEVEL?: string
}
