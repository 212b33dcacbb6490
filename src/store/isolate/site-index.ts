import * as v from 'valibot'
import { describeFault, messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import type { Remembered } from '../../render/context/remembered.ts'
import { rememberedIn } from '../../render/context/remembered.ts'
import { Redirects } from '../../render/site/redirects.ts'
import { NO_SETTINGS, parseSettings, type Settings } from '../../render/site/settings.ts'
import { parseSiteVariables } from '../../render/site/site-variables.ts'
import { ROUTES_FORMAT } from '../keys.ts'
import { FileList } from './file-list.ts'
import type { Parsed } from './key-cache.ts'
import { PageKeys } from './page-keys.ts'

/** The `routes` key, parsed: all that an isolate needs before it can look for a page. */
export interface SiteIndex {
  pageKeys: PageKeys
  files: FileList
  settings: Settings
  /** 0 for a site with no settings. */
  settingsRevision: number
  redirects: Redirects
  /** What a view of any page remembers, also of one that is the origin's. */
  remembered?: Remembered
}

export const EMPTY_INDEX: SiteIndex = {
  pageKeys: new PageKeys([]),
  files: new FileList([]),
  settings: NO_SETTINGS,
  settingsRevision: 0,
  redirects: new Redirects(NO_SETTINGS),
}

const IndexSchema = v.object({
  format: v.optional(v.literal(ROUTES_FORMAT)),
  routes: v.array(v.string()),
  files: v.optional(v.array(v.tuple([v.string(), v.string(), v.number()])), () => []),
  settings: v.optional(v.object({ revision: v.number(), document: v.unknown() })),
})

const log = createLogger('store')

export function parseSiteIndex(text: string): Parsed<SiteIndex> {
  try {
    const stored = v.parse(IndexSchema, JSON.parse(text))
    const { settings, faults } = parseSettings(stored.settings?.document)
    for (const fault of faults) log.error('Part of the stored settings is left out', { error: describeFault(fault) })
    const value = {
      pageKeys: new PageKeys(stored.routes),
      files: new FileList(stored.files),
      settings,
      settingsRevision: stored.settings?.revision ?? 0,
      redirects: new Redirects(settings),
      remembered: rememberedIn([...parseSiteVariables(settings).context.values()]),
    }
    return { value, bytes: 4 * text.length + 600 * (stored.routes.length + (settings.redirects?.length ?? 0)) }
  } catch (error) {
    log.error('The stored routes cannot be read, so no pattern matches', { error: messageOf(error) })
    return { value: EMPTY_INDEX, bytes: 0 }
  }
}
