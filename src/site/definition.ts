import type * as v from 'valibot'
import type { PartialSource } from '../core/blocks/tree-parser.ts'
import type { Fault } from '../core/faults/errors.ts'
import type { Role } from '../core/team/roles.ts'
import type { Properties } from '../core/values/values.ts'
import type { Declared } from '../experiments/model/definition.ts'
import type { Plan, PlanOptions } from '../render/plan/plan.ts'
import type { Settings } from '../render/site/settings.ts'

/** Everything that sets one kind of document apart. The store, the admin API, the commands and the studio follow it. */
export interface KindDefinition {
  /** The word for one document, in messages. */
  singular: string
  /** A sentence that tells a newcomer what such a document is for. */
  about: string
  /** What the admin API takes, for the OpenAPI document. `check` does the validating. */
  schema: v.GenericSchema
  content: ContentType
  /** Its folder, inside a site folder. */
  folder: string
  /** Set if a site has just one such document. Other files in its folder are then none of its business. */
  onlyName?: string
  storage: Storage
  /** Whether the KV key `revisions` lists it, so that pages notice a change without being written again. */
  inRevisionsKey: boolean
  /** The documents that a change could break, which the store checks before it takes its write lock. */
  dependents: 'none' | 'includers' | 'all-pages'
  /** Whether it can have a draft. */
  hasDrafts?: boolean
  /** The least role that may publish and delete it, if that is not `publisher`. */
  publishedBy?: Role
  /** What is wrong with a name, if anything. */
  nameFault(name: string): string | undefined
  check(name: string, document: unknown, site: SiteView): Promise<CheckResult>
}

/**
 * The form that a document takes in a site folder and over HTTP: one JSON or YAML value, a flow with its prompt files,
 * rows, or raw bytes. The command line and the admin API each have a table with an entry for every one of these.
 */
export type ContentType = 'json' | 'flow' | 'table' | 'bytes'

/** What is kept besides the revisions, which the record has for every kind. */
export type Storage =
  | { type: 'record-only' }
  /** The live revision is copied to the KV key `<prefix>:<name>`. */
  | { type: 'kv'; prefix: string; value(document: unknown, revision: number): Properties }
  /** A class in the store keeps tables for it, and supplies the values of the KV keys with these prefixes. */
  | { type: 'custom'; prefixes: readonly string[] }

/** A document that a check can look up. */
export type Target = { kind: 'datasets' | 'files' | 'flows' | 'partials' | 'schedules'; name: string }

/** The rest of the site, as a check sees it. Both a site folder and the store's record implement it. */
export interface SiteView {
  /** Ends a message such as `There is no flow named "x"`. */
  where: string
  partials: PartialSource
  /** As far as they are sound. */
  settings: Settings
  /** What blocks are given when a check builds them. */
  extra?: PlanOptions['extra']
  has(target: Target): boolean
  /** Undefined if the document is missing or cannot be read. */
  read(target: Target): unknown
  /** Every document of a kind, with undefined for one that cannot be read. */
  readAll(kind: Target['kind']): unknown[]
  datasetShape(name: string): { columns: string[]; rows: number } | undefined
  /** The page whose route matches the same paths. `label` names it at the start of a message. */
  routeOwner(route: string): { name: string; route: string; label: string } | undefined
}

export interface CheckResult {
  /** Any of these stops the document from being published. */
  faults: Fault[]
  warnings: Fault[]
  /** Faults that consist in another document having something first, such as a route. */
  conflicts?: Fault[]
  /** What would make a run fail. `check` reports errors; the store only warns, since a run may get other columns. */
  runFaults?: Fault[]
  /** The documents that cannot be deleted while this one is live. */
  uses?: Target[]
  /** What it has that is counted. */
  declared?: Declared
  /** The route that it claims. */
  route?: string
  /** The plan of its blocks, as far as they are sound. */
  plan?: Plan
}
