import { FlaskConical } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import { textAt } from '../../core/values/values.ts'
import { experimentPath, useExperiments } from '../api/experiments.ts'
import { useMay } from '../api/rights.ts'
import { valueAt } from '../editor/tree.ts'
import { experimentsAround } from './find-experiments.ts'
import { type Selection, TestDialog } from './test-dialog.tsx'

/** Above a block's form: the experiment that it is or belongs to, and the button that makes a test of it. */
export function BlockExperiment(selection: Selection): ReactNode {
  const { row, draft } = selection
  const [isAsking, setAsking] = useState(false)
  const mayEdit = useMay('editor')
  const isExperiment = row.type === 'experiment'
  const around = experimentsAround(draft.document, row.path).at(-1)
  const key = isExperiment ? textAt(valueAt(draft.document, row.path), 'properties', 'key') : around?.key
  const live = useExperiments(key !== undefined).data?.items.find((one) => one.key === key && one.goal)
  const results = live && <Link href={experimentPath(live.key)}>See the results</Link>
  if (isExperiment)
    return (
      live && (
        <p className="alert">
          {live.summary} {results}
        </p>
      )
    )
  return (
    <>
      {around && (
        <p className="alert">
          This is in{' '}
          {around.variant ? (
            <>
              the variant <strong>{around.variant}</strong>
            </>
          ) : (
            'every variant'
          )}{' '}
          of {around.key}.{' '}
          {live ? 'Publishing a change to a variant starts its count again.' : 'Visitors see it once it is published.'}{' '}
          {results}
        </p>
      )}
      <button type="button" className="add" disabled={!mayEdit} onClick={() => setAsking(true)}>
        <FlaskConical size={14} aria-hidden /> Test this block
      </button>
      {isAsking && <TestDialog {...selection} onClose={() => setAsking(false)} />}
    </>
  )
}
