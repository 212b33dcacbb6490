import { type ReactNode, useId, useMemo, useState } from 'react'
import type { Clash, Side } from '../../core/values/clash.ts'
import { merge } from '../../core/values/merge.ts'
import { dig, isRecord, own, type Properties, textAt } from '../../core/values/values.ts'
import type { Incoming } from '../team/catch-up.ts'
import { FormDialog } from '../ui/dialog.tsx'
import { toWords } from '../ui/format.ts'

interface Props {
  mine: Properties
  incoming: Incoming
  onResolve(choices: Record<string, Side>): void
  onClose(): void
}

const LONGEST_TITLE = 40

/** Asks, for each thing that two people changed differently, whose version stays. */
export function ConflictDialog({ mine, incoming, onResolve, onClose }: Props): ReactNode {
  const { ancestor, theirs, author, cause } = incoming
  const id = useId()
  const [choices, setChoices] = useState<Record<string, Side>>({})
  const { clashes } = useMemo(() => merge(ancestor, mine, theirs, choices), [ancestor, mine, theirs, choices])
  const names = { mine: 'Yours', theirs: cause === 'saved' ? `Saved by ${author}` : 'Published meanwhile' }
  return (
    <FormDialog
      wide
      title="Someone else changed the same thing"
      submit="Merge"
      onSubmit={async () => onResolve(choices)}
      onClose={onClose}
    >
      <p>Choose which version stays. All your other changes, and all of theirs, are kept.</p>
      {clashes.map((clash) => (
        <fieldset key={clash.id} className="options clash">
          <legend>{titleOf(clash, ancestor)}</legend>
          {(['mine', 'theirs'] as const).map((side) => (
            <label key={side}>
              <input
                type="radio"
                required
                name={id + clash.id}
                checked={choices[clash.id] === side}
                onChange={() => setChoices({ ...choices, [clash.id]: side })}
              />
              <strong>{names[side]}</strong>
              <span className="version">{versionOf(clash, side)}</span>
            </label>
          ))}
        </fieldset>
      ))}
    </FormDialog>
  )
}

/** Such as `Heading “Welcome” › Content`. */
function titleOf({ over, path }: Clash, ancestor: Properties): string {
  const depth = path.findLastIndex(
    (key, index) => typeof key === 'number' && textAt(ancestor, ...path.slice(0, index + 1), 'type'),
  )
  const block = depth < 0 ? [] : [nameOf(dig(ancestor, path.slice(0, depth + 1)))]
  const fields = path
    .slice(depth + 1)
    .filter((key) => key !== 'properties')
    .map((key) => (typeof key === 'number' ? String(key + 1) : toWords(key)))
  return [...block, ...fields, ...(over === 'value' ? [] : [toWords(over)])].join(' › ')
}

function versionOf(clash: Clash, side: Side): string {
  const value = clash[side]
  if (value === undefined) return 'Deleted'
  if (clash.over === 'place') return own(value, 'type') ? `Moved into ${nameOf(value)}` : 'Moved to the top level'
  if (clash.over === 'order' && Array.isArray(value)) return value.map(nameOf).join('\n')
  return linesOf(value).join('\n') || 'Empty'
}

function nameOf(item: unknown): string {
  const type = textAt(item, 'type')
  const [line = ''] = linesOf(type ? own(item, 'properties') : item, false)
  const text = line.length > LONGEST_TITLE ? `${line.slice(0, LONGEST_TITLE)}…` : line
  return type ? `${toWords(type)}${text && ` “${text}”`}` : text
}

/** A value in words, with a line for each text in it. */
function linesOf(value: unknown, isLabelled = true): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => linesOf(item, isLabelled))
  if (!isRecord(value)) return value === undefined ? [] : [String(value)]
  return Object.entries(value).flatMap(([key, inner]) => {
    if (key === 'type') return isLabelled ? toWords(String(inner)) : []
    return typeof inner === 'object' || !isLabelled ? linesOf(inner, isLabelled) : `${toWords(key)}: ${inner}`
  })
}
