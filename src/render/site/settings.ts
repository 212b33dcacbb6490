import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { toFaults, unknownKeys } from '../../core/faults/validate.ts'
import { isRecord, omit } from '../../core/values/values.ts'
import { LanguageSchema, MappingSchema, NameSchema } from '../page/sections.ts'
import { HeadSchema, ThemeSchema } from './look.ts'
import { RedirectSchema, redirectFaults } from './redirects.ts'
import { parseSiteVariables } from './site-variables.ts'

const SETTINGS_FORMAT = 1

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
  name: field.titled('Name', v.optional(v.string()), { help: 'The name of the site, for link previews.' }),
  url: field.titled('Public address', v.optional(SiteUrlSchema), {
    help: 'Such as https://shop.example, for search engines and the sitemap.',
  }),
  languages: field.titled(
    'Languages',
    v.optional(
      v.pipe(
        v.array(field.titled('Language', LanguageSchema, { control: 'language' })),
        v.nonEmpty(),
        v.check(
          (all) => new Set(all.map((tag) => tag.toLowerCase())).size === all.length,
          'A language is listed twice',
        ),
      ),
    ),
    { help: 'The languages on offer. Pages are written in the first.' },
  ),
  languagePaths: field.titled('Put the language in the address', v.optional(v.boolean()), {
    help: 'Serves /about in German at /de/about.',
  }),
  translations: field.titled('Dataset of translations', v.optional(NameSchema), {
    help: 'Its name. It is made with the first translation.',
    control: 'dataset',
  }),
  layout: field.titled('Layout', v.optional(NameSchema), { help: 'The partial that goes around every page.' }),
  theme: field.titled('Theme', v.optional(ThemeSchema)),
  head: field.titled('Icon, styles and scripts', v.optional(HeadSchema)),
  vars: v.optional(MappingSchema),
  context: v.optional(MappingSchema),
  audiences: v.optional(MappingSchema),
  redirects: field.titled('Redirects', v.optional(v.array(field.titled('Redirect', RedirectSchema))), {
    help: 'Send visitors from an old address to a new one.',
  }),
  cors: field.titled('Other sites', v.optional(v.array(field.titled('Site', SiteUrlSchema))), {
    help: 'Sites that may embed fragments and fetch JSON and events (CORS), such as https://app.example.',
  }),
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
