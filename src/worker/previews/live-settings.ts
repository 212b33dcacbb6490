import type { Settings } from '../../render/site/settings.ts'
import { parseSettings } from '../../render/site/settings.ts'
import type { StoreEnv } from '../../store/env.ts'
import { siteStore } from '../../store/env.ts'
import { SETTINGS } from '../../store/record/record-view.ts'

/** From the record, since KV may lag behind a publish. */
export async function liveSettings(env: StoreEnv): Promise<Settings> {
  return parseSettings(JSON.parse((await siteStore(env).get(SETTINGS))?.body ?? 'null')).settings
}
