import type { ReactNode } from 'react'
import type { ListedExperiment } from '../../api/experiments.ts'

const BADGES = {
  collecting: { words: 'Collecting', tone: 'running' },
  winner: { words: 'Has a winner', tone: 'succeeded' },
  no_difference: { words: 'No difference', tone: '' },
  mismatch: { words: 'Cannot be trusted', tone: 'bad' },
}

export const NO_GOAL = 'It has no goal, so nothing is counted.'

export function VerdictBadge({ verdict }: Pick<ListedExperiment, 'verdict'>): ReactNode {
  const { words, tone } = BADGES[verdict]
  return <span className={`badge ${tone}`}>{words}</span>
}
