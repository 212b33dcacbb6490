import type { LucideIcon } from 'lucide-react'
import { type ReactNode, useEffect, useRef, useState } from 'react'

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
  const box = useRef<HTMLDivElement>(null)
  const [wasSeen, setSeen] = useState(false)
  // Each frame is a document of its own, so only those that come into view are made.
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => entries.some((one) => one.isIntersecting) && setSeen(true))
    if (box.current) observer.observe(box.current)
    return () => observer.disconnect()
  }, [])
  return (
    <div ref={box} className="miniature" inert>
      {html && wasSeen ? (
        <iframe
          title="Example"
          sandbox="allow-same-origin"
          srcDoc={html}
          style={{ width, height: HEIGHT / scale, scale: String(scale) }}
        />
      ) : (
        !html && Icon && <Icon size={34} strokeWidth={1.4} aria-hidden />
      )}
    </div>
  )
}
