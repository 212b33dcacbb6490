import { Smartphone, Sparkles } from 'lucide-react'
import { lazy, type ReactNode, Suspense, useState } from 'react'
import type { Issue } from '../../api/problem.ts'
import type { ApiError } from '../api/client.ts'
import { useMay } from '../api/rights.ts'
import { PathBar } from '../overlay/path-bar.tsx'
import type { OverlayPath } from '../overlay/use-overlay.ts'
import { EditablePreview } from '../preview/editable-preview.tsx'
import { Alert, Empty, Loading } from '../ui/feedback.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Switcher } from '../ui/layout.tsx'
import type { Target } from './preview-frame.tsx'
import type { Catalogue, TreeRow } from './tree.ts'
import type { Draft } from './use-draft.ts'
import type { Preview } from './use-preview.ts'

// Loaded on demand, because CodeMirror is most of the studio's bundle.
const SourceView = lazy(() => import('./source-view.tsx'))

interface Props {
  draft: Draft
  rows: TreeRow[]
  catalogue: Catalogue
  preview: Preview
  issues: Issue[]
  /** The selectors that found nothing. */
  unmatched: Issue[]
  overlay: OverlayPath | undefined
  selected: Target | undefined
  /** A failure that belongs to no field. */
  error: ApiError | undefined
  onSelect(path: string): void
  /** A click in the preview. A block's path is that in the page that was rendered. */
  onClick(target: Target, element: Element): void
  /** Asks for a block, to go to this path. */
  onAdd(place: string): void
  /** More controls for the bar. */
  children: ReactNode
}

const MOST_NOTES = 5

/** The middle of the editor: the page, rendered or as source, and what is wrong with it. */
export function Stage({
  draft,
  rows,
  catalogue,
  preview,
  issues,
  unmatched,
  overlay,
  selected,
  error,
  onSelect,
  onClick,
  onAdd,
  children,
}: Props): ReactNode {
  const [view, setView] = useState<'Preview' | 'Source'>(draft.brokenSource === undefined ? 'Preview' : 'Source')
  const [isNarrow, setNarrow] = useState(false)
  const mayGenerate = useMay('editor')
  const { html, origin, warnings = [], explain } = preview.explained ?? {}
  const notes = issues.length > 0 ? issues : [...unmatched, ...warnings]
  const callsModel = explain?.blocks.some(({ type, shown }) => shown && (type === 'llm' || type === 'flow'))
  return (
    <section className="stage" aria-label="Page">
      <div className="bar">
        <Switcher label="View" options={['Preview', 'Source']} value={view} onChange={setView} />
        <span className="grow" />
        {callsModel && mayGenerate && (
          <button
            type="button"
            title="Calls the model, which may cost tokens"
            disabled={preview.isGenerating}
            onClick={preview.generate}
          >
            <Sparkles size={15} aria-hidden /> {preview.isGenerating ? 'Generating…' : 'Generate text'}
          </button>
        )}
        {children}
        <IconButton icon={Smartphone} label="Phone width" pressed={isNarrow} onClick={() => setNarrow(!isNarrow)} />
      </div>
      {overlay && view === 'Preview' && <PathBar overlay={overlay} onReload={preview.reload} />}
      <Alert error={error} />
      <div className="canvas">
        {view === 'Source' && (
          <Suspense fallback={<Loading />}>
            <SourceView draft={draft} issues={issues} />
          </Suspense>
        )}
        {view === 'Preview' && html !== undefined && (
          <EditablePreview
            {...{ draft, rows, catalogue, preview, onAdd }}
            html={html}
            originPath={origin?.path}
            selected={selected}
            isNarrow={isNarrow}
            onSelect={onClick}
          />
        )}
        {view === 'Preview' && html === undefined && <NoPreview preview={preview} overlay={overlay} />}
      </div>
      <div aria-live="polite">
        {draft.brokenSource !== undefined && (
          <p className="alert bad">The source is not valid JSON, so the page still shows the last version that was.</p>
        )}
        {notes.length > 0 && (
          <div className={`alert notes ${issues.length > 0 ? 'bad' : 'warn'}`}>
            {notes.slice(0, MOST_NOTES).map(({ path, message }) => (
              <button key={path + message} type="button" onClick={() => onSelect(path)}>
                <code>{path.split('.').at(-1)?.replace(/^\d+$/, 'block')}</code> {message}
              </button>
            ))}
            {notes.length > MOST_NOTES && <p>And {notes.length - MOST_NOTES} more.</p>}
          </div>
        )}
      </div>
    </section>
  )
}

function NoPreview({ preview, overlay }: Pick<Props, 'preview' | 'overlay'>): ReactNode {
  const refusal = preview.explained?.refusal
  if (overlay && !overlay.path)
    return <Empty title="Which page of your site?">Above, type the path of one that matches {overlay.route}.</Empty>
  if (overlay && refusal) return <Empty title="Your site’s page cannot be shown">{refusal}.</Empty>
  if (!refusal && !preview.error) return <Loading />
  return (
    <Empty title="Nothing to show">
      {refusal ? `${refusal}. Choose values under “View as”.` : 'The preview comes once the page renders.'}
    </Empty>
  )
}
