import useSWR from 'swr'
import { isRecord, listAt, type Properties } from '../../core/values/values.ts'
import { call, unlessMissing } from './client.ts'

export const SETTINGS_PATH = '/settings/site'

/** The live settings; empty while they load, and for a site that has none. */
export function useSettings(): Properties {
  const { data } = useSWR(['live settings'], () =>
    call<unknown>('GET', SETTINGS_PATH)
      .catch(unlessMissing)
      .then((found) => found ?? null),
  )
  return isRecord(data) ? data : {}
}

/** The languages that a page is offered in. */
export function languagesOf(page: Properties, settings: Properties): string[] {
  return listAt(page.languages ?? (page.lang ? [] : settings.languages))
    .filter((tag) => typeof tag === 'string')
    .filter(Boolean)
}

/** The names that a section of the settings or of a page defines. */
export function namesIn(document: Properties, section: 'audiences' | 'context' | 'vars'): string[] {
  const entries = document[section]
  return Object.keys(isRecord(entries) ? entries : {})
}
