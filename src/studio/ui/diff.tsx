import { structuredPatch } from 'diff'
import { type ReactNode, useMemo } from 'react'

const MARKS: Record<string, string> = { '+': 'added', '-': 'removed' }

/** The lines in which two documents differ. */
export function Diff({ before, after }: { before: unknown; after: unknown }): ReactNode {
  const lines = useMemo(() => {
    const [from = '', to = ''] = [before, after].map((document) =>
      document === undefined ? '' : `${JSON.stringify(document, null, 2)}\n`,
    )
    const patch = structuredPatch('', '', from, to, '', '', { context: 3, timeout: 1000 })
    return (
      patch?.hunks.flatMap((hunk) => [`  line ${hunk.newStart}`, ...hunk.lines]).slice(0, 3000) ?? [
        '  Too much differs to show',
      ]
    )
  }, [before, after])
  if (lines.length === 0) return <p className="muted">They are the same.</p>
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it must scroll by keyboard
    <section className="diff" aria-label="Differences" tabIndex={0}>
      {[...lines.entries()].map(([number, line]) => (
        <div key={number} className={MARKS[line.charAt(0)]}>
          {line}
        </div>
      ))}
    </section>
  )
}
