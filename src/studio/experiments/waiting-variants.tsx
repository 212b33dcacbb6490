import { Check } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { ExperimentReport } from '../../api/experiments.ts'
import { call } from '../api/client.ts'
import { experimentPath } from '../api/experiments.ts'
import { useAction } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { Alert } from '../ui/feedback.tsx'
import { rowText } from './figures.ts'
import { VariantPreview } from './variant-preview.tsx'

/** The rows that a run wrote, each to be read, seen on its page and approved. */
export function WaitingVariants({ report }: { report: ExperimentReport }): ReactNode {
  const { key, waiting } = report
  const [chosen, choose] = useState<string>()
  const approving = useAction()
  const mayApprove = useMay('publisher')
  const shown = waiting.find(({ id }) => id === chosen) ?? waiting[0]
  // By id, so that a row that a later run has rewritten is not approved unread.
  const approve = (id: string): Promise<void> =>
    approving.run(() => call('POST', `${experimentPath(key)}/approve`, { body: { variants: [id] } }))
  return (
    <section className="card waiting" aria-label="Waiting for approval">
      <div>
        <h2>Waiting for approval</h2>
        <p className="hint">
          A run wrote these. No visitor sees one until a publisher approves it. To turn one down, delete its row.
        </p>
        <Alert error={approving.error} />
        <ul>
          {waiting.map(({ id, name, row }) => (
            <li key={id}>
              <button type="button" className="choose" aria-pressed={id === shown?.id} onClick={() => choose(id)}>
                <strong>{name}</strong> <span className="muted">{rowText(name, row)}</span>
              </button>
              <button
                type="button"
                aria-label={`Approve ${name}`}
                disabled={!mayApprove || approving.busy}
                onClick={() => approve(id)}
              >
                <Check size={15} aria-hidden /> Approve
              </button>
            </li>
          ))}
        </ul>
      </div>
      {shown && <VariantPreview key={shown.id} experiment={report} variant={shown.name} />}
    </section>
  )
}
