import type { ReactNode } from 'react'
import { isRecord } from '../../core/values/values.ts'
import type { Schema } from '../api/json-schema.ts'
import { keysBesides, pick, refine } from '../forms/schema.ts'
import { SchemaForm } from '../forms/schema-form.tsx'
import { VariablesOf } from '../forms/variable-picker.tsx'
import type { Draft } from './use-draft.ts'

const FIRST = ['title', 'route', 'description', 'layout', 'image', 'noindex', 'data', 'vars', 'context']
const OBJECT = { type: 'object' }
/** Simpler controls than the schema's own choice of types would give. */
const CONTROLS: Record<string, Schema> = {
  noindex: { anyOf: undefined, type: 'boolean' },
  jsonLd: { anyOf: [OBJECT, { type: 'array', items: OBJECT }] },
}
/** An overlay leaves these to the origin's page. */
const FOR_DOCUMENTS = ['title', 'description', 'layout', 'image', 'canonical', 'noindex', 'jsonLd', 'head']
const NOT_SHOWN = ['blocks', 'format', '$schema']

/** Every key of a page or a partial besides its blocks. */
export function PageSettings({
  schema,
  draft,
  partials,
}: {
  schema: Schema
  draft: Draft
  partials: string[]
}): ReactNode {
  const unused = draft.document.overlay === true ? FOR_DOCUMENTS.filter((key) => !(key in draft.document)) : []
  const keys = keysBesides(schema, [...NOT_SHOWN, ...unused])
  const ordered = pick(schema, [...FIRST.filter((key) => keys.includes(key)), ...keys])
  const layouts = { enum: [false, ...partials], 'x-choices': { '': 'The site’s layout', false: 'No layout' } }
  return (
    <VariablesOf value={draft.document}>
      <SchemaForm
        schema={refine(ordered, { ...CONTROLS, layout: layouts })}
        known={NOT_SHOWN}
        path=""
        value={draft.document}
        onChange={(next) => isRecord(next) && draft.edit({ document: next }, 'settings')}
      />
    </VariablesOf>
  )
}
