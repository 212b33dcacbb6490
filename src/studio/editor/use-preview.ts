import { useCallback, useEffect, useRef, useState } from 'react'
import type { Explained } from '../../api/preview.ts'
import { routeParams } from '../../core/paths/route.ts'
import { isRecord, own, type Properties, textAt } from '../../core/values/values.ts'
import { ApiError, call, pathOf } from '../api/client.ts'
import { useSession } from '../api/session.ts'

/** Who the preview is for. */
export interface Viewer {
  vars: Properties
  variants: Properties
  /** For an overlay: the path of the origin's page. */
  path?: string
}

export interface Preview {
  /** The last render that worked. */
  explained: Explained | undefined
  /** The version of the page that `explained` shows. */
  rendered: Properties | undefined
  /** Why the newest render failed. */
  error: ApiError | undefined
  /** Renders once with model calls, which nothing else here ever makes. */
  generate(): void
  reload(): void
  /** Renders another page for the same visitor, without showing it. */
  renderOther(page: Properties): Promise<Explained>
  isGenerating: boolean
}

const TYPING_PAUSE = 200

/** Has the Worker's own renderer render the page, shortly after each change. `settings` stand in for the live ones. */
export function usePreview(page: Properties, viewer: Viewer, settings?: Properties): Preview {
  const [state, setState] = useState<Omit<Preview, 'generate' | 'reload' | 'renderOther'>>({
    explained: undefined,
    rendered: undefined,
    error: undefined,
    isGenerating: false,
  })
  const newest = useRef(0)
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined)
  const session = useSession()

  const render = useCallback(
    async (generate: boolean): Promise<void> => {
      clearTimeout(timer.current)
      const number = ++newest.current
      if (generate) setState((old) => ({ ...old, isGenerating: true }))
      const outcome = await call<Explained>('POST', '/render?elements', {
        body: { page, settings, ...viewer, explain: true, generate },
      }).then(
        (explained) => ({ explained, rendered: page, error: undefined }),
        (error: unknown) => ({
          error: error instanceof ApiError ? error : new ApiError(0, 'The preview could not be read'),
        }),
      )
      if (number === newest.current) setState((old) => ({ ...old, ...outcome, isGenerating: false }))
    },
    [page, viewer, settings],
  )

  useEffect(() => {
    timer.current = session === 'in' ? setTimeout(render, TYPING_PAUSE, false) : undefined
    return () => clearTimeout(timer.current)
  }, [render, session])

  return {
    ...state,
    generate: () => render(true),
    reload: () => render(false),
    renderOther: (other) => call('POST', '/render', { body: { page: other, settings, ...viewer, explain: true } }),
  }
}

/** Preview variables for a page that looks up one row. They come from the dataset's first row, so the lookup succeeds. */
export async function sampleVars(page: Properties): Promise<Properties> {
  const vars: Properties = {}
  // An overlay's params come from the path that it is previewed on.
  const fromPath = page.overlay ? routeParams(textAt(page, 'route') ?? '/') : []
  for (const binding of Object.values(isRecord(page.data) ? page.data : {}).filter((entry) => own(entry, 'one'))) {
    const dataset = textAt(binding, 'dataset')
    if (!dataset) continue
    const [row] = await call<Properties[]>('GET', `${pathOf('datasets', dataset)}?limit=1`).catch(() => [])
    for (const [column, test] of Object.entries(own(binding, 'where') ?? {})) {
      const name = /^\{\{\s*([\w-]+)\s*\}\}$/.exec(String(test))?.[1]
      if (name && row && !fromPath.includes(name.toUpperCase())) vars[name.toLowerCase()] = row[column]
    }
  }
  return vars
}
