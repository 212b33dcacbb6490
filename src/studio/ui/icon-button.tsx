import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

interface Props {
  icon: LucideIcon
  label: string
  /** Shown in the tooltip. */
  keys?: string
  pressed?: boolean
  /** Without it the button is inactive, though it keeps the focus. */
  onClick: (() => void) | undefined
}

export function IconButton({ icon: Icon, label, keys, pressed, onClick }: Props): ReactNode {
  return (
    <button
      type="button"
      className="icon"
      aria-label={label}
      title={keys ? `${label} (${keys})` : label}
      aria-pressed={pressed}
      aria-disabled={!onClick}
      onClick={onClick}
    >
      <Icon size={16} aria-hidden />
    </button>
  )
}
