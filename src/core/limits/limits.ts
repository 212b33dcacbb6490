import { LimitError } from '../faults/errors.ts'

export const KIB = 1024
export const MIB = 1024 * KIB

/** Every limit, with the words that a refusal uses for it. */
export const LIMITS = {
  documentBytes: { max: MIB, of: 'bytes in a document' },
  linkedBytes: { max: 4 * MIB, of: 'bytes in a page with its partials' },
  blocks: { max: 5000, of: 'blocks in a page' },
  depth: { max: 64, of: 'levels of nested blocks' },
  nesting: { max: 256, of: 'levels of nested lists and objects' },
  yamlAliases: { max: 100, of: 'YAML alias expansions' },
  yamlTokens: { max: 250_000, of: 'tokens in a YAML document' },
  renderedBlocks: { max: 100_000, of: 'blocks rendered in one request' },
  renderedText: { max: 16 * MIB, of: 'characters rendered in one request' },
  markdownText: { max: 256 * KIB, of: 'characters in one markdown text' },
  requestValueBytes: { max: 2 * KIB, of: 'bytes in a request value' },
  routeBytes: { max: 500, of: 'bytes in a route' },
  modelCalls: { max: 8, of: 'model calls in a page' },
  streamedText: { max: 100_000, of: 'characters streamed into a block' },
  streamSeconds: { max: 300, of: 'seconds of streaming into a block' },
  replyBytes: { max: 32 * MIB, of: 'bytes in a reply from a provider' },
  datasetRows: { max: 100_000, of: 'rows in a dataset on the Worker' },
  datasetBytes: { max: 50_000_000, of: 'bytes in a dataset on the Worker' },
  missingCells: { max: 1_000_000, of: 'cells that the rows of an upload leave out' },
  rowBytes: { max: MIB, of: 'bytes in a row on the Worker' },
  workbookBytes: { max: 200_000_000, of: 'bytes that an uploaded workbook unpacks to' },
  workbookMemory: { max: 40_000_000, of: 'bytes in an uploaded workbook with its distinct texts' },
  fileBytes: { max: 10 * MIB, of: 'bytes in a file' },
  files: { max: 2000, of: 'files in a site' },
  sitemapPaths: { max: 500_000, of: 'paths tried for a sitemap' },
  boundRows: { max: 10_000, of: 'rows bound to one name in a page' },
  bindings: { max: 16, of: 'data bindings in a page' },
  urlBytes: { max: MIB, of: 'bytes in the answer to a url binding' },
  urlSeconds: { max: 5, of: 'seconds for the answer to a url binding' },
  runConcurrency: { max: 256, of: 'open requests in a run on the Worker' },
  flowRows: { max: 5_000_000, of: 'rows in a flow' },
  templateSteps: { max: 1_000_000, of: 'steps in a prompt template' },
  templateDepth: { max: 500, of: 'levels of nesting in a prompt template' },
  templateText: { max: 16 * MIB, of: 'characters from a prompt template' },
  patternLength: { max: 500, of: 'characters in a $regex pattern' },
} satisfies Record<string, { max: number; of: string }>

export type LimitName = keyof typeof LIMITS

/** The sentence that names a limit in a refusal. */
export function overLimit(name: LimitName): string {
  const { max, of } = LIMITS[name]
  // Schemas call this while the Worker loads, and `toLocaleString` would load ICU for it.
  return `Over the limit of ${String(max).replace(/\B(?=(\d{3})+$)/g, ',')} ${of}`
}

/** Throws a `LimitError` if `amount` is past the limit. */
export function enforce(name: LimitName, amount: number): void {
  if (amount > LIMITS[name].max) throw new LimitError(overLimit(name))
}

/** The size of a text in UTF-8. */
export function byteLength(text: string): number {
  return new TextEncoder().encode(text).length
}
