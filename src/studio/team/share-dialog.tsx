import { type ReactNode, useState } from 'react'
import type { DraftLink } from '../../api/drafts.ts'
import { useAction } from '../api/hooks.ts'
import type { Viewer } from '../editor/use-preview.ts'
import { Labelled } from '../forms/inputs.tsx'
import { describeValue } from '../forms/reasons.ts'
import { Dialog } from '../ui/dialog.tsx'
import { Alert } from '../ui/feedback.tsx'
import { cellText, localTime } from '../ui/format.ts'
import { CopyField } from './copy-field.tsx'
import type { TeamDraft } from './use-shared-draft.ts'

const LIFETIMES = { 'A day': 1, 'A week': 7, '30 days': 30 }
const SECONDS_A_DAY = 86_400
const isSet = ([, value]: [string, unknown]): boolean => value !== undefined

/** Makes a link that shows the draft to anyone, as the visitor of the preview. */
export function ShareDialog({
  draft,
  viewer,
  onClose,
}: {
  draft: TeamDraft
  viewer: Viewer
  onClose(): void
}): ReactNode {
  const [days, setDays] = useState(7)
  const [link, setLink] = useState<DraftLink>()
  const making = useAction()
  const { vars, variants, path } = viewer
  const chosen = [
    ...Object.entries(vars).filter(isSet).map(describeValue),
    ...Object.entries(variants)
      .filter(isSet)
      .map(([key, name]) => `${key} shows “${cellText(name)}”`),
  ]
  const make = async (): Promise<void> =>
    setLink(await draft.shared.link({ vars, variants, path, expires_in: days * SECONDS_A_DAY }))
  return (
    <Dialog title="Share a preview" onClose={onClose}>
      <p>
        Anyone with the link sees this draft, with its latest changes, as{' '}
        {chosen.length > 0 ? `you see it here: ${chosen.join(', and ')}.` : 'a new visitor would.'}
      </p>
      {Boolean(draft.state.status?.faults.length) && (
        <p className="alert warn">The draft has a fault, and the link may show nothing until that is mended.</p>
      )}
      {link ? (
        <>
          <CopyField
            label="Link"
            hint={`It works until ${localTime(link.expires)}, or until the draft is published or discarded.`}
            value={link.url}
          />
          <a href={link.url} target="_blank" rel="noopener noreferrer">
            Open it in a new tab
          </a>
        </>
      ) : (
        <>
          <Labelled label="The link works for">
            {(control) => (
              <select {...control} value={days} onChange={({ target }) => setDays(Number(target.value))}>
                {Object.entries(LIFETIMES).map(([words, length]) => (
                  <option key={length} value={length}>
                    {words}
                  </option>
                ))}
              </select>
            )}
          </Labelled>
          <footer>
            <Alert error={making.error} />
            <button type="button" className="primary" disabled={making.busy} onClick={() => making.run(make)}>
              Make link
            </button>
          </footer>
        </>
      )}
    </Dialog>
  )
}
