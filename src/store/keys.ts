import type { KeyPrefix } from '../site/kinds.ts'

/** The keys of the `SITE` namespace. */
export const KEYS = {
  page: (route: string): string => documentKey('page', route),
  partial: (name: string): string => documentKey('partial', name),
  dataset: (name: string): string => documentKey('dataset', name),
  part: (id: string, part: number): string => documentKey('part', `${id}:${part}`),
  index: (id: string, column: number, bucket: number): string => documentKey('index', `${id}:${column}:${bucket}`),
  chunk: (digest: string, chunk: number): string => documentKey('file', `${digest}:${chunk}`),
  text: (hash: string): string => `text:${hash}`,
  /** The routes that a path cannot be looked up by: patterns, and the literal routes that they would hide. */
  routes: 'routes',
  /** The live revisions of what pages include, by which an isolate knows that a page's own copy is old. */
  revisions: 'revisions',
  /** The variants and weights of the experiments that are counted, or whose variants are rows. */
  experiments: 'experiments',
}

export const ROUTES_FORMAT = 1

/** A key under one of the prefixes that the kinds of document declare. */
function documentKey(prefix: KeyPrefix, name: string): string {
  return `${prefix}:${name}`
}

/** What follows the prefix in a key. */
export function nameInKey(key: string): string {
  return key.slice(key.indexOf(':') + 1)
}
