import type { ListedExperiment } from '../../api/experiments.ts'
import { type Loaded, useApi } from './hooks.ts'

export type VariantResult = ListedExperiment['variants'][number]

/** The live experiments with their results. Reading them asks every counter, so a screen that may not need them says so. */
export function useExperiments(isNeeded = true, refreshInterval = 0): Loaded<{ items: ListedExperiment[] }> {
  return useApi(isNeeded ? '/experiments' : null, { refreshInterval })
}

/** In the API and in the studio alike. */
export function experimentPath(key: string): string {
  return `/experiments/${encodeURIComponent(key)}`
}

/** The variants of a live experiment as the options of a menu, with those that wait. */
export function variantNames(experiment: ListedExperiment | undefined): {
  options: string[]
  names: Record<string, string>
} {
  const { variants = [], waiting = [] } = experiment ?? {}
  return {
    options: [...variants, ...waiting].map(({ name }) => name),
    names: Object.fromEntries(waiting.map(({ name }) => [name, `${name} (waits for approval)`])),
  }
}

/** A key may be any text, and the router leaves the characters that part an address, such as "/", escaped. */
export function unescapeParam(param: string): string {
  return param.replace(/%(2[346BCF]|3[ABDF]|40)/gi, (escaped) => decodeURIComponent(escaped))
}
