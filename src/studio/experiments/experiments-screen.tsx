import type { ReactNode } from 'react'
import { Link } from 'wouter'
import type { ListedExperiment } from '../../api/experiments.ts'
import { experimentPath, useExperiments } from '../api/experiments.ts'
import { Await } from '../ui/feedback.tsx'
import { formatNumber } from '../ui/format.ts'
import { Screen } from '../ui/layout.tsx'
import { REFRESH } from './figures.ts'
import { NO_GOAL, VerdictBadge } from './verdict-badge.tsx'

export function ExperimentsScreen(): ReactNode {
  const experiments = useExperiments(true, REFRESH)
  return (
    <Screen title="Experiments">
      <Await {...experiments}>
        {({ items }) =>
          items.length === 0 ? (
            <NoExperiments />
          ) : (
            <ul className="experiments">
              {items.map((experiment) => (
                <ExperimentCard key={experiment.key} experiment={experiment} />
              ))}
            </ul>
          )
        }
      </Await>
    </Screen>
  )
}

function ExperimentCard({ experiment }: { experiment: ListedExperiment }): ReactNode {
  const { key, goal, verdict, summary, variants, waiting, warnings, documents } = experiment
  const visitors = variants.reduce((sum, variant) => sum + variant.visitors, 0)
  return (
    <li className="card">
      <div className="titled">
        <h2>
          <Link href={experimentPath(key)}>{key}</Link>
        </h2>
        {goal && <VerdictBadge verdict={verdict} />}
        {waiting.length > 0 && <span className="badge warn">{waiting.length} to approve</span>}
        {warnings.length > 0 && <span className="badge warn">Has a warning</span>}
      </div>
      <p>{goal ? summary : NO_GOAL}</p>
      <p className="hint">
        {goal && `Goal: ${goal} · Visitors: ${formatNumber(visitors)} · `}Variants: {variants.length} · In:{' '}
        {documents.map(({ name }) => name).join(', ')}
      </p>
    </li>
  )
}

function NoExperiments(): ReactNode {
  return (
    <div className="empty">
      <strong>No experiments yet</strong>
      <p>An experiment shows visitors two versions of a block, and tells you which one works better.</p>
      <ol className="steps">
        <li>
          <Link href="/pages">Open a page</Link>, and select a block.
        </li>
        <li>
          Press <strong>Test this block</strong>, and say what visitors should do.
        </li>
        <li>Change the copy, and publish. The results appear here.</li>
      </ol>
    </div>
  )
}
