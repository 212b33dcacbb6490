import type { ReactNode } from 'react'
import { isRecord, own, type Properties, textAt } from '../../core/values/values.ts'
import type { Kind } from '../../site/kinds.ts'
import { useListing } from '../api/hooks.ts'
import type { Schema } from '../api/json-schema.ts'
import { namesIn } from '../api/settings.ts'
import type { Draft } from '../editor/use-draft.ts'
import { VariableNames } from '../forms/condition-editor.tsx'
import { EditorContext } from '../forms/inputs.tsx'
import { keysBesides, pick, refine } from '../forms/schema.ts'
import { SchemaForm } from '../forms/schema-form.tsx'

export const SECTIONS = ['Site', 'Look', 'Languages', 'Visitors', 'More'] as const
export type Section = (typeof SECTIONS)[number]

/** Every other key is under "More". */
const KEYS: Partial<Record<Section, string[]>> = {
  Site: ['name', 'url', 'layout', 'redirects'],
  Look: ['theme', 'head'],
  Languages: ['languages', 'languagePaths', 'translations'],
  Visitors: ['audiences', 'context'],
}
const ELSEWHERE = ['$schema', 'format', ...Object.values(KEYS).flat()]

/** The section that has the field at a path. */
export function sectionOf(path: string): Section {
  return SECTIONS.find((section) => KEYS[section]?.includes(path.split('.')[0] ?? '')) ?? 'More'
}

export function SettingsForm({
  schema,
  draft,
  section,
}: {
  schema: Schema
  draft: Draft
  section: Section
}): ReactNode {
  const refinements = { layout: useChoiceOf('partials') }
  return (
    <EditorContext value={{ partials: [], audiences: [], texts: textVariables(draft.document) }}>
      <SchemaForm
        key={section}
        schema={pick(refine(schema, refinements), KEYS[section] ?? keysBesides(schema, ELSEWHERE))}
        known={section === 'More' ? ELSEWHERE : Object.keys(draft.document)}
        path=""
        value={draft.document}
        onChange={(next) => isRecord(next) && draft.edit({ document: next }, section)}
      />
      <VariableNames names={[...namesIn(draft.document, 'context'), ...namesIn(draft.document, 'vars')]} />
    </EditorContext>
  )
}

/** The entries of `context` whose values are always text. A claim and a fact of a visit have types of their own. */
function textVariables(settings: Properties): string[] {
  return namesIn(settings, 'context')
    .filter((name) => {
      const entry = own(settings.context, name)
      const hasOwnType = [own(entry, 'from')].flat().some((source) => /^(jwt:|visit:returning)/.test(String(source)))
      return (textAt(entry, 'type') ?? 'string') === 'string' && !hasOwnType
    })
    .map((name) => name.toLowerCase())
}

function useChoiceOf(kind: Kind): Schema {
  return { enum: useListing(kind).data?.map(({ name }) => name) ?? [], 'x-choices': { '': 'None' } }
}
