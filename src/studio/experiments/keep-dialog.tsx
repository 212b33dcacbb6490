import { type ReactNode, useState } from 'react'
import useSWR from 'swr'
import type { ListedDocument } from '../../api/documents.ts'
import type { ExperimentReport } from '../../api/experiments.ts'
import { EXPERIMENT_INPUT } from '../../core/text/built-in-names.ts'
import { textAt } from '../../core/values/values.ts'
import { call, getAll, pathOf } from '../api/client.ts'
import { useCatalogue } from '../api/hooks.ts'
import { Choice, Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { rowText } from './figures.ts'
import { publishKept } from './live-documents.ts'

/** Which variant was kept, and in which documents. */
export interface Outcome extends Pick<ExperimentReport, 'documents'> {
  variant: string
}

interface Props {
  report: ExperimentReport
  onKept(outcome: Outcome): void
  onClose(): void
}

/** Ends an experiment with one of its variants: the winner, or else the control, unless another is chosen. */
export function KeepDialog({ report, onKept, onClose }: Props): ReactNode {
  const { key, variants, winner, documents, segments } = report
  const [chosen, choose] = useState<unknown>(winner ?? variants[0]?.name)
  const catalogue = useCatalogue().data ?? new Map()
  const schedules = useSWR(['schedules of', key], () => schedulesOf(key)).data ?? []
  const kept = variants.find(({ name }) => name === chosen)
  const dissenting = segments.filter((one) => one.winner !== null && one.winner !== chosen)
  return (
    <FormDialog
      title={winner ? 'Keep the winner' : 'End the experiment'}
      submit="Keep and publish"
      onClose={onClose}
      onSubmit={async () => {
        if (!kept) throw new Error('That variant has left the experiment. Choose another')
        onKept({ variant: kept.name, documents: await publishKept(key, kept, catalogue) })
      }}
    >
      <Labelled label="Variant to keep" hint={kept?.row && rowText(kept.name, kept.row)}>
        {(control) => (
          <Choice {...control} options={variants.map(({ name }) => name)} value={chosen} onChange={choose} />
        )}
      </Labelled>
      <p>
        It takes the experiment’s place for every visitor, in a new revision of{' '}
        {new Intl.ListFormat('en-GB').format(documents.map(({ name }) => name))}. The results leave this screen, so
        download them first if you want them.
      </p>
      {chosen !== winner && report.goal && (
        <p className="alert warn">The results do not show that this variant is the best.</p>
      )}
      {dissenting.map((one) => (
        <p key={one.segment} className="alert warn">
          Where {report.segment} is {one.segment || 'not set'}, {one.winner} wins.
        </p>
      ))}
      {schedules.map((name) => (
        <p key={name} className="alert warn">
          The schedule {name} reads this experiment. Delete it too, or its runs will fail.
        </p>
      ))}
    </FormDialog>
  )
}

async function schedulesOf(key: string): Promise<string[]> {
  const names = (await getAll<ListedDocument>('/schedules')).map(({ name }) => name)
  const schedules = await Promise.all(names.map((name) => call('GET', pathOf('schedules', name))))
  return names.filter((_, index) => textAt(schedules[index], 'input') === EXPERIMENT_INPUT + key)
}
