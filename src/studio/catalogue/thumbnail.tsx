import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

interface Props {
  html: string | undefined
  /** The width of the screen that it is a picture of. */
  width: number
  /** Shown without `html`. */
  icon?: LucideIcon
}

// As in the stylesheet.
const [WIDTH, HEIGHT] = [190, 108]

/** A small picture of a page: the page itself, scaled down, in a frame where no script runs. */
export function Thumbnail({ html, width, icon: Icon }: Props): ReactNode {
  const scale = WIDTH / width
  return (
    <div className="thumbnail" inert>
      {html ? (
        <iframe
          title="Example"
          sandbox="allow-same-origin"
          srcDoc={html}
          style={{ width, height: HEIGHT / scale, scale: String(scale) }}
        />
      ) : (
        Icon && <Icon size={34} strokeWidth={1.4} aria-hidden />
      )}
    </div>
  )
}
