import * as v from 'valibot'
import type { Fault } from '../../core/faults/errors.ts'
import { toFaults, unknownKeys } from '../../core/faults/validate.ts'
import { isRecord, omit } from '../../core/values/values.ts'
import { LanguageSchema, MappingSchema, NameSchema } from '../page/sections.ts'
import { HeadSchema, ThemeSchema } from './look.ts'
import { RedirectSchema, redirectFaults } from './redirects.ts'
import { parseSiteVariables } from './site-variables.ts'

export const SETTINGS_FORMAT = 1

const described = <T extends v.GenericSchema>(
  schema: T,
  text: string,
): v.OptionalSchema<v.GenericSchema<v.InferInput<T>, v.InferOutput<T>>, undefined> =>
  v.optional(v.pipe(schema, v.description(text)))

const SiteUrlSchema = v.pipe(
  v.string(),
  v.regex(/^https?:\/\/[^\s/?#@\\]+\/?$/i, 'Expected an address with no path, such as "https://shop.example"'),
  v.check((url) => URL.canParse(url), 'Not a valid address'),
  v.transform((url) => new URL(url).origin),
)

/** The origin of an address that has no path; `undefined` for any other text. */
export function parseOrigin(address: string): string | undefined {
  const parsed = v.safeParse(SiteUrlSchema, address)
  return parsed.success ? parsed.output : undefined
}

export const SettingsSchema = v.object({
  $schema: v.optional(v.string()),
  format: v.optional(v.literal(SETTINGS_FORMAT, `This version reads settings of format ${SETTINGS_FORMAT}`)),
  name: described(v.string(), 'The name of the site, for link previews.'),
  url: described(SiteUrlSchema, 'Its public address, for canonical links and the sitemap.'),
  languages: described(
    v.pipe(
      v.array(LanguageSchema),
      v.nonEmpty(),
      v.check((all) => new Set(all.map((tag) => tag.toLowerCase())).size === all.length, 'A language is listed twice'),
    ),
    'The languages on offer. Pages are written in the first.',
  ),
  languagePaths: described(v.boolean(), 'Serves /about in German at /de/about.'),
  translations: described(NameSchema, 'The dataset that holds the translations.'),
  layout: described(NameSchema, 'The partial that goes around every page.'),
  theme: v.optional(ThemeSchema),
  head: v.optional(HeadSchema),
  vars: described(MappingSchema, 'Constants for every page.'),
  context: described(MappingSchema, 'Variables from the request, for every page.'),
  audiences: described(MappingSchema, 'Groups of visitors, each a condition, for any page to name.'),
  redirects: v.optional(v.array(RedirectSchema)),
  cors: described(
    v.array(SiteUrlSchema),
    'Other sites whose pages may fetch fragments, JSON and events from this one.',
  ),
})

/** What holds for the whole site. A page's own key wins. */
export type Settings = v.InferOutput<typeof SettingsSchema>

export const NO_SETTINGS: Settings = {}

/** Parses the settings, and finds all of their faults. A key with a fault is left out. */
export function parseSettings(document: unknown): { settings: Settings; faults: Fault[] } {
  // An empty file is a site with no settings yet.
  const source = document ?? {}
  if (!isRecord(source)) return { settings: NO_SETTINGS, faults: [{ path: [], message: 'Expected an object' }] }
  const faults = toFaults(v.safeParse(SettingsSchema, source).issues ?? [])
  const settings = v.parse(
    SettingsSchema,
    omit(
      source,
      faults.map(({ path }) => String(path[0])),
    ),
  )
  parseSiteVariables(settings, faults)
  for (const key of ['languagePaths', 'translations'] as const) {
    if (settings[key] && source.languages === undefined) faults.push({ path: [key], message: 'Needs "languages"' })
  }
  for (const section of settings.languagePaths ? (['vars', 'context'] as const) : []) {
    const name = Object.keys(settings[section] ?? {}).find((key) => key.toUpperCase() === 'LANGUAGE')
    if (name) faults.push({ path: [section, name], message: 'With "languagePaths", the path chooses the language' })
  }
  faults.push(...redirectFaults(settings), ...unknownKeys(source, Object.keys(SettingsSchema.entries), []))
  return { settings, faults }
}
