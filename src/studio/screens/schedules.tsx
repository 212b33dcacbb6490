import { Cron } from 'croner'
import cronstrue from 'cronstrue'
import { Plus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import type { Paged } from '../../api/common.ts'
import type { ListedDocument } from '../../api/documents.ts'
import type { ListedRun } from '../../api/runs.ts'
import { IMPROVE_COPY_FLOW, TRANSLATION_FLOW } from '../../core/text/built-in-names.ts'
import { type Properties, textAt } from '../../core/values/values.ts'
import { call, pathOf } from '../api/client.ts'
import { useApi, useBodySchema, useListing } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { Choice, Issues, Labelled } from '../forms/inputs.tsx'
import { RunFields } from '../forms/run-form.tsx'
import { withKey } from '../forms/schema.ts'
import { FormDialog } from '../ui/dialog.tsx'
import { Status } from '../ui/feedback.tsx'
import { relativeTime, toWords } from '../ui/format.ts'
import { Listing } from '../ui/listing.tsx'
import { NameField } from '../ui/name-field.tsx'

interface Edit {
  name: string
  revision: number
  schedule: Properties
}

const FLAGS = ['incremental', 'immediate']

export function SchedulesScreen(): ReactNode {
  const [edit, setEdit] = useState<Edit>()
  const fresh = {
    name: '',
    revision: 0,
    schedule: { cron: '0 6 * * *', timezone: Intl.DateTimeFormat().resolvedOptions().timeZone },
  }
  return (
    <Listing
      kind="schedules"
      about="A schedule runs a flow at set times, and publishes its output as a dataset."
      columns={['Name', 'When', 'Next', 'Last result']}
      actions={
        <button type="button" className="primary" onClick={() => setEdit(fresh)}>
          <Plus size={15} aria-hidden /> New schedule
        </button>
      }
      cells={(item) => <ScheduleCells {...item} onEdit={setEdit} />}
    >
      {edit && <ScheduleDialog edit={edit} onChange={setEdit} />}
    </Listing>
  )
}

function ScheduleCells({ name, revision, onEdit }: ListedDocument & { onEdit(edit: Edit): void }): ReactNode {
  const schedule = useApi<Properties>(`${pathOf('schedules', name)}?revision=${revision}`).data
  const runs = useApi<Paged<ListedRun>>(`/runs?limit=1&schedule=${encodeURIComponent(name)}`, {
    refreshInterval: 10_000,
  })
  const last = runs.data?.items[0]
  const times = schedule && describeTimes(schedule)
  const mayPublish = useMay('publisher')
  return (
    <>
      <td>
        {mayPublish ? (
          <button
            type="button"
            className="link"
            disabled={!schedule}
            onClick={() => schedule && onEdit({ name, revision, schedule })}
          >
            {name}
          </button>
        ) : (
          name
        )}
      </td>
      <td>{times?.words}</td>
      <td>{times?.next[0] && relativeTime(times.next[0])}</td>
      <td>
        {last ? (
          <Link href={`/runs/${last.id}`}>
            <Status status={last.status} /> {relativeTime(last.created_at)}
          </Link>
        ) : (
          runs.data && <span className="muted">Not run yet</span>
        )}
      </td>
    </>
  )
}

function ScheduleDialog({ edit, onChange }: { edit: Edit; onChange(edit: Edit | undefined): void }): ReactNode {
  const { name, revision, schedule } = edit
  const stored = useListing('flows').data?.map((flow) => flow.name) ?? []
  const flows = [...new Set([...stored, TRANSLATION_FLOW, IMPROVE_COPY_FLOW])]
  const set = (key: string) => (value: unknown) => onChange({ ...edit, schedule: withKey(schedule, key, value) })
  const fields = useBodySchema('put', '/schedules/{name}')?.properties
  const wordsFor = (key: string): { label: string; hint: string | undefined } => ({
    label: fields?.[key]?.title ?? toWords(key),
    hint: fields?.[key]?.description,
  })
  const times = describeTimes(schedule)
  const spoken = (date: Date): string =>
    date.toLocaleString('en-GB', {
      weekday: 'long',
      day: 'numeric',
      month: 'long',
      hour: '2-digit',
      minute: '2-digit',
      timeZone: textAt(schedule, 'timezone') ?? 'UTC',
    })
  return (
    <FormDialog
      title={revision > 0 ? `Edit ${name}` : 'New schedule'}
      submit="Save"
      onSubmit={() => call('PUT', pathOf('schedules', name), { body: schedule, basedOn: revision })}
      onClose={() => onChange(undefined)}
    >
      {({ error }) => (
        <Issues value={error?.issues ?? []}>
          {revision === 0 && <NameField value={name} onChange={(next) => onChange({ ...edit, name: next })} />}
          <div className="row">
            <Labelled {...wordsFor('cron')} path="cron">
              {(control) => (
                <input
                  {...control}
                  required
                  value={textAt(schedule, 'cron')}
                  onChange={({ target }) => set('cron')(target.value)}
                />
              )}
            </Labelled>
            <Labelled {...wordsFor('timezone')} path="timezone">
              {(control) => (
                <Choice
                  {...control}
                  options={Intl.supportedValuesOf('timeZone')}
                  none="UTC"
                  value={schedule.timezone}
                  onChange={set('timezone')}
                />
              )}
            </Labelled>
          </div>
          <p className={times ? 'alert' : 'alert warn'} role="status">
            {times
              ? [`${times.words}. Next:`, ...times.next.map(spoken)].join('\n')
              : 'That is not five cron fields yet.'}
          </p>
          <Labelled label="Flow" path="flow">
            {(control) => <Choice {...control} options={flows} value={schedule.flow} onChange={set('flow')} />}
          </Labelled>
          <RunFields value={schedule} onChange={(next) => onChange({ ...edit, schedule: next })} />
          {FLAGS.map((key) => (
            <label key={key} className="check" title={wordsFor(key).hint}>
              <input
                type="checkbox"
                checked={schedule[key] === true}
                onChange={({ target }) => set(key)(target.checked || undefined)}
              />{' '}
              {wordsFor(key).label}
            </label>
          ))}
        </Issues>
      )}
    </FormDialog>
  )
}

function describeTimes(schedule: Properties): { words: string; next: Date[] } | undefined {
  const [cron = '', timezone = 'UTC'] = [textAt(schedule, 'cron'), textAt(schedule, 'timezone')]
  try {
    const next = new Cron(cron, { timezone, mode: '5-part' }).nextRuns(3)
    return { words: `${cronstrue.toString(cron, { use24HourTimeFormat: true, verbose: true })} (${timezone})`, next }
  } catch {
    return undefined
  }
}
