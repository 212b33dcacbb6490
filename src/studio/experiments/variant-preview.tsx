import { type ReactNode, useId, useMemo } from 'react'
import useSWRImmutable from 'swr/immutable'
import type { ListedExperiment } from '../../api/experiments.ts'
import type { Properties } from '../../core/values/values.ts'
import { PreviewFrame } from '../editor/preview-frame.tsx'
import { sampleVars, usePreview } from '../editor/use-preview.ts'
import { PathBar } from '../overlay/path-bar.tsx'
import { useOverlayPath } from '../overlay/use-overlay.ts'
import { Alert, Await, Loading } from '../ui/feedback.tsx'
import { blocksOfVariant, experimentsAround, experimentsIn } from './find-experiments.ts'
import { loadLive } from './live-documents.ts'

interface Props {
  experiment: ListedExperiment
  variant: string
}

/** A variant in the live document that decides the experiment. */
export function VariantPreview({ experiment, variant }: Props): ReactNode {
  const [first] = experiment.documents
  const id = useId()
  const loaded = useSWRImmutable(first ? { from: first, id } : null, async ({ from }) => {
    const { document } = await loadLive(from)
    // A partial is shown alone, as in the editor.
    const page = from.kind === 'partials' ? { ...document, layout: false } : document
    return { name: from.name, page, vars: await sampleVars(document) }
  })
  return (
    <div className="variant-preview">
      <Await {...loaded}>{(start) => <Rendered {...start} experimentKey={experiment.key} variant={variant} />}</Await>
    </div>
  )
}

interface RenderedProps {
  name: string
  page: Properties
  vars: Properties
  experimentKey: string
  variant: string
}

function Rendered({ name, page, vars, experimentKey, variant }: RenderedProps): ReactNode {
  const overlay = useOverlayPath(name, page)
  const path = overlay?.path
  const placed = experimentsIn(page).find(({ key }) => key === experimentKey)
  const place = placed?.path
  const viewer = useMemo(() => {
    const outer = experimentsAround(page, place ?? '').flatMap((one) => (one.variant ? [[one.key, one.variant]] : []))
    return { vars, path, variants: { ...Object.fromEntries(outer), [experimentKey]: variant } }
  }, [page, place, vars, path, experimentKey, variant])
  const { explained, error, reload } = usePreview(page, viewer)
  const list = placed && blocksOfVariant(placed, variant)
  const isHidden = explained?.explain.blocks.some((block) => block.path === place && !block.shown)
  const obstacle =
    explained?.refusal ??
    (isHidden && 'The experiment is hidden from an anonymous visitor. Open the page, and use “View as”.')
  return (
    <>
      {overlay && <PathBar overlay={overlay} onReload={reload} />}
      <Alert error={error} />
      {obstacle && <p className="alert warn">{obstacle}</p>}
      {!explained && !error && <Loading />}
      {explained?.html && (
        <PreviewFrame
          html={explained.html}
          originPath={explained.origin?.path}
          selected={list ? { block: `${list}.0` } : undefined}
        />
      )}
    </>
  )
}
