import { Plus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { Properties } from '../../core/values/values.ts'
import { IconButton } from '../ui/icon-button.tsx'

interface NewNameProps {
  label: string
  taken: Properties
  /** The id of a list of names to suggest. */
  list?: string
  onAdd(name: string): void
}

/** Asks for one more key of an object. */
export function NewName({ label, taken, list, onAdd }: NewNameProps): ReactNode {
  const [name, setName] = useState('')
  const isFree = name.trim() !== '' && !Object.hasOwn(taken, name.trim())
  const add = (): void => {
    onAdd(name.trim())
    setName('')
  }
  return (
    <div className="row">
      <input
        aria-label={`New name in “${label}”`}
        placeholder="To add one, type its name"
        list={list}
        value={name}
        onChange={({ target }) => setName(target.value)}
        onKeyDown={({ key, nativeEvent }) => {
          if (key !== 'Enter' || nativeEvent.isComposing) return
          // In a dialog, Enter would send the form.
          nativeEvent.preventDefault()
          if (isFree) add()
        }}
      />
      <IconButton icon={Plus} label={`Add to “${label}”`} onClick={isFree ? add : undefined} />
    </div>
  )
}
