import type { ReactNode } from 'react'
import { Link } from 'wouter'
import type { Verdict } from '../../api/preview.ts'
import { textAt } from '../../core/values/values.ts'
import { pathOf } from '../api/client.ts'
import { AudienceChoice } from '../forms/audience-choice.tsx'
import { type Editing, Faults, useFaults } from '../forms/inputs.tsx'
import { describeVerdict } from '../forms/reasons.ts'
import { blockTitle } from '../forms/schema.ts'
import { SchemaForm } from '../forms/schema-form.tsx'
import { VariablesOf } from '../forms/variable-picker.tsx'
import { RegionForm } from '../overlay/region-form.tsx'
import { setAt } from './edits.ts'
import { type Catalogue, type TreeRow, valueAt } from './tree.ts'
import type { Draft } from './use-draft.ts'

/** The selected block: the form that its schema gives, and its condition. */
export function BlockForm({
  row: { path, type },
  draft,
  catalogue,
  verdict,
  children,
}: {
  row: TreeRow
  draft: Draft
  catalogue: Catalogue
  verdict: Verdict | undefined
  /** Shown above the fields. */
  children?: ReactNode
}): ReactNode {
  const known = catalogue.get(type)
  const faults = [
    ...useFaults(path, false),
    ...useFaults(`${path}.type`, false),
    ...useFaults(`${path}.properties`, false),
  ]
  const editing = (key: string): Editing & { path: string } => {
    const at = `${path}.${key}`
    return {
      path: at,
      value: valueAt(draft.document, at),
      onChange: (value) => draft.edit({ document: setAt(draft.document, at, value) }, at),
    }
  }
  const Form = type === 'region' && known?.schema.properties?.select ? RegionForm : SchemaForm
  const partial = type === 'partial' && textAt(editing('properties').value, 'name')
  return (
    <VariablesOf value={draft.document}>
      <h2>{blockTitle(type, known?.schema)}</h2>
      <p className="hint">
        {known?.description} {partial && <Link href={pathOf('partials', partial)}>Edit {partial}</Link>}
      </p>
      {children}
      <Faults faults={faults} />
      <Form schema={known?.schema ?? {}} {...editing('properties')} />
      <AudienceChoice {...editing('when')} />
      {verdict?.decision && (
        <p className="alert">
          <strong>{verdict.shown ? 'Shown to' : 'Hidden from'} this visitor.</strong> {describeVerdict(verdict)}
          {!verdict.shown && !verdict.failed && ' “View as” shows the page to another visitor.'}
        </p>
      )}
    </VariablesOf>
  )
}
