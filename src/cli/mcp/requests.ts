import * as v from 'valibot'
import type { Issue } from '../../api/problem.ts'
import { hasDotSegment } from '../../core/paths/route.ts'
import { definitionOf, type Kind, singular } from '../../site/kinds.ts'
import type { AdminClient } from '../admin-client.ts'
import { UserError } from '../output.ts'

export interface Reference {
  kind: Kind
  name: string
}

/** A document, with the version that a save must send so that it overwrites nobody's edit. */
export interface Found {
  source: 'draft' | 'published'
  /** Of a draft. */
  version?: number
  /** Its own, or the one that a draft builds on. */
  revision: number
  document: unknown
}

/** A value as one segment of a path. A URL would resolve a dot, and so reach another route: one that publishes, perhaps. */
export function segment(value: string): string {
  const encoded = encodeURIComponent(value.toWellFormed())
  if (encoded === '' || hasDotSegment(encoded)) throw new UserError(`"${value}" is not a name`)
  return encoded
}

export function pathOf({ kind, name }: Reference): string {
  return `/${kind}/${segment(name)}`
}

/** The query of those values that are given. */
export function queryOf(values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]))
  return `?${new URLSearchParams(given)}`
}

export async function parsed<T>(schema: v.GenericSchema<unknown, T>, response: Promise<Response>): Promise<T> {
  return v.parse(schema, await (await response).json())
}

/** The revision or the version that an answer is of. A proxy may have weakened the tag. */
export function tagOf({ headers }: Response): number {
  return Number(/\d+/.exec(headers.get('etag') ?? '')?.[0])
}

/** The draft if there is one, and otherwise what is live. */
export async function readLatest(reference: Reference, client: AdminClient): Promise<Found> {
  const draft = definitionOf(reference.kind).hasDrafts ? await client.find(`${pathOf(reference)}/draft`) : undefined
  if (!draft) return readPublished(reference, client)
  const revision = Number(draft.headers.get('edgeblocks-base'))
  return { source: 'draft', version: tagOf(draft), revision, document: await draft.json() }
}

export async function readPublished(reference: Reference, client: AdminClient, revision?: number): Promise<Found> {
  const response = await client.send('GET', pathOf(reference) + queryOf({ revision }))
  return { source: 'published', revision: tagOf(response), document: await response.json() }
}

export function label({ kind, name }: Reference): string {
  return `The ${singular(kind)} "${name}"`
}

export function describeIssue({ path, message }: Issue): string {
  return path ? `${path}: ${message}` : message
}
