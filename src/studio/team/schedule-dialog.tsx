import { type ReactNode, useState } from 'react'
import { ApiError } from '../api/client.ts'
import { Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { localTime, relativeTime } from '../ui/format.ts'
import type { SharedDraft } from './shared-draft.ts'

interface Props {
  /** The time that is set already. */
  at: string | undefined
  shared: SharedDraft
  onClose(): void
}

/** Asks when to publish, in the browser's time zone. */
export function ScheduleDialog({ at, shared, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState(() =>
    toFieldValue(at && new Date(at) > new Date() ? new Date(at) : nineTomorrow()),
  )
  const [seen] = useState(() => shared.seenSoFar())
  const time = new Date(typed)
  async function submit(): Promise<void> {
    if (!(time > new Date())) throw new ApiError(422, 'That time has passed. Choose a later one')
    await shared.publish(time, seen)
  }
  return (
    <FormDialog title="Publish at a time" submit="Schedule" onSubmit={submit} onClose={onClose}>
      <Labelled label="Date and time" hint={`In your time zone, ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`}>
        {(control) => (
          <input
            {...control}
            type="datetime-local"
            required
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
      </Labelled>
      {time > new Date() && (
        <p className="alert" role="status">
          The draft goes live as it is now, on {localTime(time)} ({relativeTime(time)}). Later changes stay a draft.
        </p>
      )}
    </FormDialog>
  )
}

function nineTomorrow(): Date {
  const today = new Date()
  return new Date(today.getFullYear(), today.getMonth(), today.getDate() + 1, 9)
}

function toFieldValue(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16)
}
