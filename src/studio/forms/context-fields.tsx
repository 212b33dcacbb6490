import { Plus, X } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { cellText } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { Choice, type ControlProps, type Editing, Labelled, ParsedInput } from './inputs.tsx'

/** Those that end in a colon take a name. */
const SOURCES: Record<string, string> = {
  'query:': 'The address, after “?”',
  'cookie:': 'A cookie',
  'header:': 'A request header',
  'param:': 'A part of the path',
  'jwt:': 'The sign-in token',
  'visit:returning': 'Whether the visitor has been here before',
  'visit:referrer': 'The site that sent the visitor',
}
const UNITS = { days: 86_400, hours: 3600, minutes: 60, seconds: 1 }

/** A source such as `cookie:plan` in words, to stand inside a sentence. */
export function describeSource(source: string): string {
  const { kind = '', name } = splitSource(source)
  const words = SOURCES[kind]?.replace(/^./, (first) => first.toLowerCase())
  return words ? `${words}${name ? ` (${name})` : ''}` : source
}

function splitSource(source: string): { kind: string | undefined; name: string | undefined } {
  const kind = Object.keys(SOURCES).find((one) => (one.endsWith(':') ? source.startsWith(one) : source === one))
  return { kind, name: kind?.endsWith(':') ? source.slice(kind.length) : undefined }
}

/** Where a variable comes from: one source, or several to try in turn. */
export function SourceFields({ label, path, value, onChange }: Editing & { label: string; path: string }): ReactNode {
  const sources = [value ?? ''].flat().map(cellText)
  const change = (next: string[]): void => onChange(next.length === 1 ? next[0] : next)
  const another = <IconButton icon={Plus} label="Add a source to try next" onClick={() => change([...sources, ''])} />
  return (
    <Labelled label={label} path={path} tool={another}>
      {(control) =>
        [...sources.entries()].map(([index, source]) => {
          const { kind, name } = splitSource(source)
          const set = (next: string): void => change(sources.with(index, next))
          return (
            <div key={index} className="row source-row">
              <Choice
                {...(index === 0 ? control : { 'aria-label': `Source ${index + 1}` })}
                options={Object.keys(SOURCES)}
                names={SOURCES}
                value={kind ?? (source || undefined)}
                onChange={(next) => set(cellText(next).replace(/:$/, () => `:${name ?? ''}`))}
              />
              {name !== undefined && (
                <input
                  aria-label={`Name of source ${index + 1}`}
                  placeholder="Its name"
                  value={name}
                  onChange={({ target }) => set(kind + target.value)}
                />
              )}
              {sources.length > 1 && (
                <IconButton
                  icon={X}
                  label={`Remove source ${index + 1}`}
                  onClick={() => change(sources.toSpliced(index, 1))}
                />
              )}
            </div>
          )
        })
      }
    </Labelled>
  )
}

/** A number of seconds, typed in a unit of one's choice. */
export function DurationInput({
  label,
  initial,
  value,
  onChange,
  ...control
}: Editing & ControlProps & { label: string; initial: unknown }): ReactNode {
  const seconds = typeof value === 'number' ? value : undefined
  const usual = typeof initial === 'number' ? initial : undefined
  const [unit, setUnit] = useState(() => Object.values(UNITS).find((size) => (seconds ?? usual ?? 0) % size === 0) ?? 1)
  // Text that is no number is kept, so that its fault shows.
  const parse = (text: string): unknown =>
    text.trim() === '' ? undefined : Number.isFinite(Number(text)) ? Math.round(Number(text) * unit) : text
  return (
    <div className="row">
      <ParsedInput
        {...control}
        placeholder={usual === undefined ? 'Not set' : String(usual / unit)}
        value={value}
        parse={parse}
        show={() => cellText(seconds === undefined ? value : seconds / unit)}
        onChange={onChange}
      />
      <select
        aria-label={`Unit of “${label}”`}
        className="verb"
        value={unit}
        onChange={({ target }) => {
          setUnit(Number(target.value))
          if (seconds !== undefined) onChange(Math.round((seconds / unit) * Number(target.value)))
        }}
      >
        {Object.entries(UNITS).map(([name, size]) => (
          <option key={name} value={size}>
            {name}
          </option>
        ))}
      </select>
    </div>
  )
}
