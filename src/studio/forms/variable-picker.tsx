import { Braces } from 'lucide-react'
import { createContext, type ReactNode, useContext, useState } from 'react'
import { createPortal } from 'react-dom'
import useSWR from 'swr'
import { isRecord, type Properties } from '../../core/values/values.ts'
import { type ApiError, unlessMissing } from '../api/client.ts'
import { readRows } from '../api/rows.ts'
import { useSettings } from '../api/settings.ts'
import { Dialog } from '../ui/dialog.tsx'
import { Alert, Empty } from '../ui/feedback.tsx'
import { cellText } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { SearchInput } from '../ui/search-input.tsx'
import { Choice, Labelled } from './inputs.tsx'
import {
  boundDatasets,
  type OfferedVariable,
  type Place,
  placeholderFor,
  takesPlaceholders,
  variablesAt,
} from './variables.ts'

/** The page whose variables the fields below may use. Without one, they offer none. */
export const VariablesOf = createContext<Properties | undefined>(undefined)

/** `text` is printed, and so may be formatted. The others keep their type. */
export type Wanted = 'text' | 'value' | 'list' | 'object'

const FITS: Record<Wanted, (example: unknown) => boolean> = {
  text: isPlain,
  value: isPlain,
  list: Array.isArray,
  object: isRecord,
}
const FORMATS = {
  currency: 'Money',
  number: 'A number',
  'date: "long"': 'A long date',
  'date: "short"': 'A short date',
  upper: 'In capitals',
  lower: 'In small letters',
}

interface Props {
  place: Place
  wanted?: Wanted
  /** Gets a whole placeholder, with its braces. */
  onPick(placeholder: string): void
}

/** A button that opens the list of variables. */
export function VariablePicker({ label, ...props }: Props & { label: string }): ReactNode {
  const [isOpen, setOpen] = useState(false)
  return (
    <>
      <IconButton icon={Braces} label={label} onClick={() => setOpen(true)} />
      {isOpen && <VariableDialog {...props} onClose={() => setOpen(false)} />}
    </>
  )
}

/** The variables at a place, in plain words. It closes itself after a pick. */
export function VariableDialog({ place, wanted = 'text', onPick, onClose }: Props & { onClose(): void }): ReactNode {
  const { variables, error, isLoading } = useVariables(place)
  const [query, setQuery] = useState('')
  const [chosen, setChosen] = useState<string>()
  const words = query.trim().toLowerCase()
  const found = variables.filter(
    ({ reference, title, example }) => FITS[wanted](example) && `${title} ${reference}`.toLowerCase().includes(words),
  )
  const pick = (placeholder: string): void => {
    onClose()
    onPick(placeholder)
  }
  const dialog = (
    <Dialog title={wanted === 'list' ? 'Choose a list' : 'Choose a variable'} onClose={onClose}>
      <SearchInput of="variables" value={query} onChange={setQuery} />
      <Alert error={error} />
      <div className="variables">
        {[...Map.groupBy(found, ({ group }) => group)].map(([group, members]) => (
          <section key={group} aria-label={group}>
            <h3>{group}</h3>
            {members.map(({ reference, title, example }) => (
              <button
                key={reference}
                type="button"
                aria-label={title}
                aria-pressed={wanted === 'text' ? reference === chosen : undefined}
                onClick={() => (wanted === 'text' ? setChosen(reference) : pick(placeholderFor(reference)))}
                onDoubleClick={() => pick(placeholderFor(reference))}
              >
                <span>{title}</span>
                <span className="muted">{describeExample(example)}</span>
              </button>
            ))}
          </section>
        ))}
        {found.length === 0 && !isLoading && (
          <Empty title="Nothing to choose">
            {words ? 'Try a shorter search.' : 'Add data or values to the page, under Settings.'}
          </Empty>
        )}
      </div>
      {wanted === 'text' && <Formatting reference={chosen} onPick={pick} />}
    </Dialog>
  )
  // Outside any form or label that the button is in.
  return createPortal(dialog, document.getElementById('studio') ?? document.body)
}

function Formatting({ reference, onPick }: { reference?: string } & Pick<Props, 'onPick'>): ReactNode {
  const [format, setFormat] = useState('')
  const [currency, setCurrency] = useState('EUR')
  const [fallback, setFallback] = useState('')
  const filter = format === 'currency' ? `currency: "${currency}"` : format
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        event.stopPropagation()
        if (reference) onPick(placeholderFor(reference, filter, fallback))
      }}
    >
      <div className="row">
        <Labelled label="Show it as">
          {(control) => (
            <Choice
              {...control}
              options={Object.keys(FORMATS)}
              names={FORMATS}
              none="It is"
              value={format || undefined}
              onChange={(next) => setFormat(cellText(next))}
            />
          )}
        </Labelled>
        {format === 'currency' && (
          <Labelled label="Currency">
            {(control) => (
              <Choice
                {...control}
                options={Intl.supportedValuesOf('currency')}
                value={currency}
                onChange={(next) => setCurrency(cellText(next))}
              />
            )}
          </Labelled>
        )}
        <Labelled label="If it is empty, show">
          {(control) => <input {...control} value={fallback} onChange={({ target }) => setFallback(target.value)} />}
        </Labelled>
      </div>
      <footer>
        <button type="submit" className="primary" disabled={!reference}>
          Insert
        </button>
      </footer>
    </form>
  )
}

/** The variables at a place. A dataset's columns join them once its first row is here. */
function useVariables(place: Place): { variables: OfferedVariable[]; error?: ApiError; isLoading: boolean } {
  const settings = useSettings()
  const datasets = boundDatasets(place.document)
  const {
    data = {},
    error,
    isLoading,
  } = useSWR<Properties, ApiError>(['first rows', ...datasets], async () =>
    Object.fromEntries(await Promise.all(datasets.map(async (name) => [name, await firstRow(name)]))),
  )
  return { variables: variablesAt(place, settings, data), error, isLoading }
}

/** The place at a path of the page that is being edited, if a variable can be used there. */
export function usePlace(path: string): Place | undefined {
  const document = useContext(VariablesOf)
  return document && takesPlaceholders(path) ? { document, path } : undefined
}

/** A control's text with a placeholder in place of its selection. The caret goes after it, once that is drawn. */
export function insertAtCaret(control: HTMLInputElement | HTMLTextAreaElement, placeholder: string): string {
  const { value, selectionStart, selectionEnd } = control
  const before = value.slice(0, selectionStart ?? value.length) + placeholder
  requestAnimationFrame(() => {
    control.focus()
    control.setSelectionRange(before.length, before.length)
  })
  return before + value.slice(selectionEnd ?? value.length)
}

async function firstRow(dataset: string): Promise<Properties> {
  const { columns = [], rows = [] } = (await readRows(dataset, '?limit=1').catch(unlessMissing)) ?? {}
  return Object.fromEntries(columns.map((column) => [column, rows[0]?.[column]]))
}

/** An object whose parts are unknown may still be printed. */
function isPlain(example: unknown): boolean {
  return !Array.isArray(example) && !(isRecord(example) && Object.keys(example).length > 0)
}

function describeExample(example: unknown): string {
  const first = Array.isArray(example) ? example[0] : example
  return isRecord(first) ? Object.keys(first).join(', ') : [example].flat().map(cellText).join(', ')
}
