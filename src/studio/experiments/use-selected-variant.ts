import { useEffect, useEffectEvent } from 'react'
import type { Properties } from '../../core/values/values.ts'
import type { Viewer } from '../editor/use-preview.ts'
import { experimentsAround } from './find-experiments.ts'

/** Has the preview show the variant that holds the selected block, so that an edit of it can be seen. */
export function useSelectedVariant(
  document: Properties,
  selected: string | undefined,
  setViewer: (change: (old: Viewer) => Viewer) => void,
): void {
  const wanted = (selected ? experimentsAround(document, selected) : []).flatMap(
    ({ key, variant }): [string, string][] => (variant ? [[key, variant]] : []),
  )
  const show = useEffectEvent(() =>
    setViewer((old) =>
      wanted.every(([key, name]) => old.variants[key] === name)
        ? old
        : { ...old, variants: { ...old.variants, ...Object.fromEntries(wanted) } },
    ),
  )
  // "View as" may choose another variant, until the selection changes.
  const selection = wanted.length > 0 && JSON.stringify([selected, wanted])
  useEffect(() => {
    if (selection) show()
  }, [selection])
}
