import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { describeMissing } from '../../flow/errors.ts'
import { checkPage } from '../../render/check/check-page.ts'
import { ContextRuleSchema } from '../../render/context/context-rule.ts'
import { parseSettings, SettingsSchema } from '../../render/site/settings.ts'
import { isInPartial, missingDatasetWarnings } from '../checks/references.ts'
import type { CheckResult, KindDefinition, SiteView, Target } from '../definition.ts'

export const settings = {
  singular: 'settings document',
  about: 'The settings hold for every page: the theme, the languages, the layout and the redirects.',
  schema: v.object({
    ...SettingsSchema.entries,
    vars: field.titled('Values', v.optional(v.record(v.string(), v.unknown())), {
      help: 'Name a value once, and use it on any page.',
    }),
    context: field.titled('About the visitor', v.optional(v.record(v.string(), ContextRuleSchema)), {
      help: 'Variables from the address, a cookie or a header, for audiences and for every page.',
    }),
    audiences: field.titled('Audiences', v.optional(v.record(v.string(), field.condition())), {
      help: 'Groups of visitors that any block can be shown to. One with no rules holds everyone.',
    }),
  }),
  content: 'json',
  folder: '',
  onlyName: 'site',
  // They travel in the `routes` key, which every view reads anyway.
  storage: { type: 'custom', prefixes: [] },
  inRevisionsKey: false,
  dependents: 'all-pages',
  hasDrafts: true,
  publishedBy: 'admin',
  nameFault: (name) => (name === 'site' ? undefined : 'The settings are named "site"'),
  check,
} as const satisfies KindDefinition

async function check(_name: string, document: unknown, site: SiteView): Promise<CheckResult> {
  const { settings: parsed, faults } = parseSettings(document)
  const { layout, translations } = parsed
  // An empty page shows whether the layout can be one.
  const framed =
    layout && faults.length === 0
      ? await checkPage({ blocks: [] }, { partials: site.partials, extra: site.extra, settings: parsed })
      : undefined
  const layoutFaults = (framed?.faults ?? []).filter(
    ({ path }) => !isInPartial(path) || framed?.plan?.faults.some((fault) => fault.path === path),
  )
  const uses: Target[] = layout ? [{ kind: 'partials', name: layout }] : []
  return {
    faults: [...faults, ...layoutFaults],
    warnings: translations ? translationWarnings(translations, site) : [],
    uses,
  }
}

function translationWarnings(dataset: string, site: SiteView): Fault[] {
  const path = ['translations']
  const columns = site.datasetShape(dataset)?.columns
  if (!columns) return missingDatasetWarnings(dataset, path, site)
  // A dataset with no rows may have no columns yet.
  const missing = columns.length > 0 ? ['text', 'language', 'translation'].filter((one) => !columns.includes(one)) : []
  return missing.length > 0 ? [{ path, message: `The dataset has no column ${describeMissing(missing, columns)}` }] : []
}
