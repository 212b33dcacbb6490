import { useMemo, useState } from 'react'
import useSWR from 'swr'
import { defaultRoute } from '../../core/paths/route.ts'
import type { Properties } from '../../core/values/values.ts'
import { type ApiError, pathOf } from '../api/client.ts'
import { loadVersion } from '../api/drafts.ts'
import { useListing } from '../api/hooks.ts'
import { sampleVars } from '../editor/use-preview.ts'

interface SamplePage {
  names: string[]
  name: string | undefined
  choose(name: string): void
  page: Properties
  vars: Properties
  error: ApiError | undefined
}

const NO_PAGES = {
  page: {
    blocks: [
      { type: 'markdown', properties: { content: '# Your site\n\nA page will look like this, with [its links](/).' } },
    ],
  },
  vars: {},
}
const LOADING = { page: { blocks: [] }, vars: {} }

/** The page to try the settings on: the home page, until another is chosen. */
export function useSamplePage(): SamplePage {
  const listing = useListing('pages')
  const pages = listing.data
  const names = useMemo(() => pages?.map((page) => page.name) ?? [], [pages])
  const [chosen, choose] = useState<string>()
  const name =
    chosen ?? pages?.find(({ route }) => route === '/')?.name ?? names.find((one) => one !== '404') ?? names[0]
  const load = async (): Promise<Pick<SamplePage, 'page' | 'vars'>> => {
    const { document } = await loadVersion(pathOf('pages', name ?? ''))
    // An overlay is shown on the origin's page at its route, which may follow from its name.
    const page = document.overlay ? { route: defaultRoute(name ?? ''), ...document } : document
    return { page, vars: await sampleVars(document) }
  }
  const { data, error } = useSWR(name ? ['sample page', name] : null, load, { keepPreviousData: true })
  return { names, name, choose, error: error ?? listing.error, ...(data ?? (pages?.length === 0 ? NO_PAGES : LOADING)) }
}
