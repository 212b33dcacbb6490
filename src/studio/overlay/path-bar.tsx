import { RotateCw } from 'lucide-react'
import type { ReactNode } from 'react'
import { IconButton } from '../ui/icon-button.tsx'
import type { OverlayPath } from './use-overlay.ts'

/** The address of the origin's page in the preview. For a route with params, it is typed here. */
export function PathBar({ overlay, onReload }: { overlay: OverlayPath; onReload(): void }): ReactNode {
  const { route, hasParams, typed, setTyped, fits, path } = overlay
  const isWrong = hasParams && typed.trim() !== '' && !fits
  return (
    <div className="bar path">
      <span className="muted">On your site at</span>
      {hasParams ? (
        <input
          aria-label="Path to preview"
          aria-invalid={isWrong}
          placeholder={route}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
      ) : (
        <code className="grow">{path}</code>
      )}
      <span className="fault" aria-live="polite">
        {isWrong && `Does not match ${route}`}
      </span>
      <IconButton icon={RotateCw} label="Load your site’s page again" onClick={onReload} />
    </div>
  )
}
