import { useState } from 'react'
import type { Explained } from '../../api/preview.ts'
import type { Issue } from '../../api/problem.ts'
import { defaultRoute, examplePath, Router, routeParams, splitPath } from '../../core/paths/route.ts'
import { type Properties, textAt } from '../../core/values/values.ts'
import { type TreeRow, valueAt } from '../editor/tree.ts'

/** Which of the origin's pages an overlay is previewed on. */
export interface OverlayPath {
  route: string
  hasParams: boolean
  typed: string
  setTyped(text: string): void
  /** Whether the route matches what was typed. */
  fits: boolean
  /** `undefined` until a route with params has a path that it matches. */
  path: string | undefined
}

/** `undefined` for a page that is no overlay. */
export function useOverlayPath(name: string, page: Properties): OverlayPath | undefined {
  const key = `edgeblocks.preview-path:${name}`
  const [typed, setTyped] = useState(() => sessionStorage.getItem(key) ?? '')
  if (page.overlay !== true) return undefined
  const route = textAt(page, 'route') ?? defaultRoute(name)
  const hasParams = routeParams(route).length > 0
  // A whole address may be pasted.
  const { pathname = '', search = '' } = URL.parse(typed.trim(), location.origin) ?? {}
  const fits = typed.trim() !== '' && new Router([route]).match(splitPath(pathname)).length > 0
  return {
    route,
    hasParams,
    typed,
    fits,
    path: hasParams && fits ? pathname + search : examplePath(route),
    setTyped(text) {
      setTyped(text)
      sessionStorage.setItem(key, text)
    },
  }
}

/** The page's regions that have this selector. */
export function regionsWith(select: string, page: Properties, rows: TreeRow[]): TreeRow[] {
  return rows.filter(({ type, path }) => type === 'region' && valueAt(page, `${path}.properties.select`) === select)
}

/** An issue at each selector that found nothing in the origin's page. */
export function unmatchedSelectors(origin: Explained['origin'], page: Properties, rows: TreeRow[]): Issue[] {
  const selectors = new Set(origin?.regions.filter(({ matched }) => !matched).map(({ select }) => select))
  return [...selectors].flatMap((select) => {
    const message = `“${select}” matches nothing on ${origin?.path} that the region can change.`
    const paths = regionsWith(select, page, rows).map(({ path }) => `${path}.properties.select`)
    // A region in a partial has no place in this page.
    return (paths.length > 0 ? paths : ['region']).map((path) => ({ path, message }))
  })
}
