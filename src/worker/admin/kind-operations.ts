import type * as v from 'valibot'
import { KindsSchema } from '../../api/kinds.ts'
import type { ContentType } from '../../site/definition.ts'
import { definitionOf, KINDS, singular } from '../../site/kinds.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { type Content, jsonContent } from './content.ts'
import { datasetContent } from './dataset-content.ts'
import { documentOperations } from './documents.ts'
import { draftOperations, listDrafts, uploadOperations } from './drafts.ts'
import { fileContent } from './file-content.ts'
import { defineOperation, type Operation } from './operation.ts'

const CONTENTS: Record<ContentType, (schema: v.GenericSchema) => Content> = {
  json: jsonContent,
  flow: jsonContent,
  table: (schema) => ({ ...datasetContent, schema }),
  bytes: () => fileContent,
}

const listKinds = defineOperation({
  method: 'get',
  path: '/kinds',
  summary: 'List the kinds of document',
  role: 'viewer',
  responses: { 200: KindsSchema },
  handle() {
    const items = KINDS.map((kind) => ({ kind, singular: singular(kind), about: definitionOf(kind).about }))
    return { status: 200, body: { items } }
  },
})

/** The routes of every kind of document, and the list of the kinds. */
export function kindOperations(site: SiteCache): Operation[] {
  const routes = KINDS.flatMap((kind) => {
    const { content: type, schema, hasDrafts } = definitionOf(kind)
    const content = CONTENTS[type](schema)
    return [
      ...documentOperations(kind, content, site.reader),
      ...(hasDrafts ? draftOperations(kind, content, site.reader) : []),
    ]
  })
  return [...routes, ...uploadOperations, listDrafts, listKinds]
}
