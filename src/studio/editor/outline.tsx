import { ArrowDown, ArrowUp, Copy, IndentDecrease, IndentIncrease, type LucideIcon, Plus, Trash2 } from 'lucide-react'
import { type KeyboardEvent, type ReactNode, useMemo } from 'react'
import type { Verdict } from '../../api/preview.ts'
import type { Issue } from '../../api/problem.ts'
import { useMay } from '../api/rights.ts'
import { Empty } from '../ui/feedback.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { BlockTree } from './block-tree.tsx'
import { after, type Direction, duplicate, endOf, move, placeToward, remove } from './edits.ts'
import { blockAround, type TreeRow } from './tree.ts'
import type { Draft } from './use-draft.ts'

interface Props {
  draft: Draft
  rows: TreeRow[]
  issues: Issue[]
  verdicts: Verdict[]
  onAdd(place: string): void
}

interface Command {
  icon: LucideIcon
  label: string
  keys: string
  onClick: (() => void) | undefined
}

/** The tree of blocks, and what can be done to the selected one: by button, or by key. */
export function Outline({ draft, rows, issues, verdicts, onAdd }: Props): ReactNode {
  const { document, edit } = draft
  const mayEdit = useMay('editor')
  const selected = rows.find(({ path }) => path === draft.selected)?.path
  const hidden = useMemo(() => new Set(verdicts.filter(({ shown }) => !shown).map(({ path }) => path)), [verdicts])
  const faulty = useMemo(() => new Set(issues.map(({ path }) => blockAround(path, rows) ?? '')), [issues, rows])
  const moving = (direction: Direction): Command['onClick'] => {
    const place = selected && placeToward(direction, selected, document, rows)
    return selected && place ? () => edit(move(document, selected, place)) : undefined
  }
  const commands: Command[] = [
    { icon: ArrowUp, label: 'Move up', keys: 'Alt+ArrowUp', onClick: moving('up') },
    { icon: ArrowDown, label: 'Move down', keys: 'Alt+ArrowDown', onClick: moving('down') },
    { icon: IndentDecrease, label: 'Move out', keys: 'Alt+ArrowLeft', onClick: moving('out') },
    { icon: IndentIncrease, label: 'Move into the block above', keys: 'Alt+ArrowRight', onClick: moving('into') },
    {
      icon: Copy,
      label: 'Duplicate',
      keys: 'Ctrl+d',
      onClick: selected ? () => edit(duplicate(document, selected)) : undefined,
    },
    {
      icon: Trash2,
      label: 'Delete',
      keys: 'Delete',
      onClick: selected ? () => edit(remove(document, selected)) : undefined,
    },
  ]
  const onCommand = ({ altKey, ctrlKey, metaKey, key }: KeyboardEvent): boolean => {
    const command = commands.find(
      ({ keys }) =>
        keys === `${altKey ? 'Alt+' : ''}${ctrlKey || metaKey ? 'Ctrl+' : ''}${key === 'Backspace' ? 'Delete' : key}`,
    )
    command?.onClick?.()
    return command !== undefined
  }
  return (
    <section className="outline" aria-label="Outline">
      {mayEdit && (
        <div className="bar">
          <button
            type="button"
            className="grow"
            onClick={() => onAdd(selected ? after(selected) : endOf(document, 'blocks'))}
          >
            <Plus size={15} aria-hidden /> Add block
          </button>
        </div>
      )}
      {rows.length > 0 ? (
        <BlockTree {...{ draft, rows, hidden, faulty, onCommand }} />
      ) : (
        <Empty title="No blocks yet">
          {document.overlay ? 'Click a part of your page to begin.' : 'Add one to begin.'}
        </Empty>
      )}
      {mayEdit && (
        <div className="bar foot">
          {commands.map((command) => (
            <IconButton key={command.label} {...command} />
          ))}
        </div>
      )}
    </section>
  )
}
