import * as v from 'valibot'
import { PublishedSchema } from '../../api/documents.ts'
import type { CheckedDraft, ListedDraft, Scheduled } from '../../api/drafts.ts'
import {
  CheckedDraftSchema,
  DraftLinkSchema,
  ListedDraftSchema,
  ScheduledSchema,
  WarningsSchema,
} from '../../api/drafts.ts'
import { DAY, SECOND } from '../../core/async/time.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { fileType } from '../../core/files/file-type.ts'
import { hasRight } from '../../core/team/roles.ts'
import { writtenInstant } from '../../core/text/instant.ts'
import type { Kind } from '../../site/kinds.ts'
import { publisherOf, singular } from '../../site/kinds.ts'
import type { ScheduledInfo } from '../../store/drafts/draft-publishing.ts'
import type { Draft } from '../../store/drafts/drafts.ts'
import { LinkViewSchema } from '../../store/drafts/link-signer.ts'
import type { DraftCheck, DraftStatus } from '../../store/drafts/team-methods.ts'
import { siteStore } from '../../store/env.ts'
import type { SiteReader } from '../../store/isolate/site-reader.ts'
import type { Written } from '../../store/record/publisher.ts'
import { publicOrigin } from '../admin-host.ts'
import { liveSettings } from '../previews/live-settings.ts'
import { readOptional } from './body.ts'
import type { Content } from './content.ts'
import { referenceOf, writeOptions } from './documents.ts'
import { fileContent } from './file-content.ts'
import type { Operation } from './operation.ts'
import { defineOperation, RAW_BYTES, readQuery, wholeNumber } from './operation.ts'
import { accepted, Problem, toIssues } from './problem.ts'

const LINK_SECONDS = (7 * DAY) / SECOND
const LONGEST_LINK_SECONDS = (30 * DAY) / SECOND
// The view travels in the link.
const LONGEST_VIEW = 2000

// What a publisher can judge by looking at a preview. A script would go live unseen, with anyone's draft that names it.
const UPLOAD_TYPE = /^((image|video|audio|font)\/|text\/(css|vtt)|application\/pdf)/

const uploadContent: Content = {
  ...fileContent,
  receive(c) {
    if (UPLOAD_TYPE.test(fileType(c.req.param('name') ?? ''))) return fileContent.receive(c)
    throw new Problem(
      415,
      'An upload is an image, video, sound, font, stylesheet, subtitles or a PDF, by the ending of its name. A publisher can add any other file',
    )
  },
}

const SaveQuery = v.object({ base: v.optional(wholeNumber(0)) })
const PublishSchema = v.strictObject({
  at: v.optional(
    v.pipe(
      v.string(),
      v.check(
        (at) => writtenInstant(at) !== undefined && /:\d\d.*(Z|[+-]\d\d(:?\d\d)?)$/i.test(at),
        'Expected a time with its offset, such as "2027-01-15T09:00:00+01:00"',
      ),
    ),
  ),
})
const LinkSchema = v.strictObject({
  expires_in: v.optional(v.pipe(v.number(), v.minValue(1), v.maxValue(LONGEST_LINK_SECONDS)), LINK_SECONDS),
  ...LinkViewSchema.entries,
})
const SAVED = { 200: CheckedDraftSchema, 201: CheckedDraftSchema }

export const listDrafts: Operation = defineOperation({
  method: 'get',
  path: '/drafts',
  summary: 'List the drafts and the uploads, each with its time of publishing if it has one',
  role: 'viewer',
  responses: { 200: v.object({ items: v.array(ListedDraftSchema) }) },
  handle: async ({ env }) => ({ status: 200, body: { items: (await siteStore(env).listDrafts()).map(describe) } }),
})

/** An editor's files. One goes live with the first draft that names its path. */
export const uploadOperations: Operation[] = editingOperations(
  'files',
  `/uploads/:name${fileContent.namePattern}`,
  'an upload',
  uploadContent,
)

/** The routes of the drafts of one kind. */
export function draftOperations(kind: Kind, content: Content, reader: SiteReader): Operation[] {
  const path = `/${kind}/:name/draft`
  const noun = `the draft of a ${singular(kind)}`
  return [
    ...editingOperations(kind, path, noun, content),
    defineOperation({
      method: 'post',
      path: `/${kind}/:name/check`,
      summary: `Check a ${singular(kind)} as publishing would, and store nothing`,
      role: 'viewer',
      body: content.schema,
      responses: { 200: WarningsSchema },
      async handle(c) {
        const outcome = await siteStore(c.env).checkDocument(referenceOf(c, kind), (await content.receive(c)).body)
        return { status: 200, body: { warnings: toIssues(accepted<{ warnings: Fault[] }>(outcome).warnings) } }
      },
    }),
    defineOperation({
      method: 'get',
      path: `${path}/status`,
      summary: `Check ${noun}, and get its base and its time of publishing`,
      role: 'viewer',
      responses: { 200: CheckedDraftSchema },
      async handle(c) {
        return {
          status: 200,
          body: describeChecked(accepted<DraftCheck>(await siteStore(c.env).checkDraft(referenceOf(c, kind)))),
        }
      },
    }),
    defineOperation({
      method: 'post',
      path: `${path}/publish`,
      summary: `Publish ${noun} as it is now, at once or at a time`,
      role: publisherOf(kind),
      body: PublishSchema,
      responses: { 200: PublishedSchema, 201: PublishedSchema, 202: ScheduledSchema },
      async handle(c) {
        const reference = referenceOf(c, kind)
        const at = writtenInstant((await readOptional(c.req.raw, PublishSchema)).at)
        if (at !== undefined) {
          const outcome = await siteStore(c.env).scheduleDraft(reference, at, writeOptions(c))
          return { status: 202, body: describeScheduled(accepted<ScheduledInfo>(outcome)) }
        }
        const { revision, created, warnings, keys } = accepted<Written>(
          await siteStore(c.env).publishDraft(reference, writeOptions(c)),
        )
        reader.noteWritten(keys)
        return {
          status: created ? 201 : 200,
          body: { name: reference.name, revision, warnings: toIssues(warnings) },
          headers: { etag: `"${revision}"` },
        }
      },
    }),
    defineOperation({
      method: 'delete',
      path: `${path}/publish`,
      summary: `Cancel the time at which ${noun} was to be published`,
      role: publisherOf(kind),
      responses: { 204: null },
      async handle(c) {
        if (!(await siteStore(c.env).cancelScheduledDraft(referenceOf(c, kind))))
          throw new Problem(404, 'The draft is not scheduled')
        return { status: 204, body: null }
      },
    }),
    defineOperation({
      method: 'post',
      path: `${path}/link`,
      summary: `Make a link that shows ${noun} to anyone`,
      role: 'editor',
      body: LinkSchema,
      responses: { 200: DraftLinkSchema },
      async handle(c) {
        const { expires_in: seconds, ...given } = await readOptional(c.req.raw, LinkSchema)
        const view = JSON.stringify(given)
        if (view.length > LONGEST_VIEW)
          throw new Problem(413, `"path", "vars" and "variants" may have ${LONGEST_VIEW} characters together`)
        const expires = Date.now() + seconds * SECOND
        const link = accepted<{ path: string }>(await siteStore(c.env).linkDraft(referenceOf(c, kind), expires, view))
        const url = publicOrigin(c.req.raw, c.env, await liveSettings(c.env)) + link.path
        return { status: 200, body: { url, expires: new Date(expires).toISOString() } }
      },
    }),
  ]
}

function editingOperations(kind: Kind, path: string, noun: string, content: Content): Operation[] {
  return [
    defineOperation({
      method: 'get',
      path,
      summary: `Get ${noun}`,
      role: 'viewer',
      responses: { 200: { json: content.schema === RAW_BYTES ? RAW_BYTES : v.unknown(), otherTypes: [] } },
      async handle(c) {
        const { body, version, base } = accepted<Draft>(await siteStore(c.env).getDraft(referenceOf(c, kind)))
        c.header('etag', `"${version}"`)
        c.header('edgeblocks-base', String(base))
        return content.send(c, body)
      },
    }),
    defineOperation({
      method: 'put',
      path,
      summary: `Save ${noun}, whatever its faults`,
      role: 'editor',
      query: SaveQuery,
      body: content.schema,
      responses: SAVED,
      async handle(c) {
        const reference = referenceOf(c, kind)
        const options = { ...writeOptions(c), ...readQuery(c, SaveQuery) }
        const { body } = await content.receive(c)
        const saved = accepted<DraftCheck & { created: boolean }>(
          await siteStore(c.env).saveDraft(reference, body, options),
        )
        return {
          status: saved.created ? 201 : 200,
          body: describeChecked(saved),
          headers: { etag: `"${saved.version}"` },
        }
      },
    }),
    defineOperation({
      method: 'delete',
      path,
      summary: `Discard ${noun}`,
      role: 'editor',
      responses: { 204: null },
      async handle(c) {
        const mayCancel = hasRight(c.var.caller.role, publisherOf(kind))
        accepted((await siteStore(c.env).discardDraft(referenceOf(c, kind), writeOptions(c), mayCancel)) ?? {})
        return { status: 204, body: null }
      },
    }),
  ]
}

function describe({ kind, name, version, base, live, author, saved_at, scheduled }: DraftStatus): ListedDraft {
  return { kind, name, version, base, live, author, saved_at, scheduled: scheduled && describeScheduled(scheduled) }
}

function describeScheduled({ at, version, author, error }: ScheduledInfo): Scheduled {
  return { at: new Date(at).toISOString(), version, author, error }
}

function describeChecked(draft: DraftCheck): CheckedDraft {
  return {
    ...describe(draft),
    faults: toIssues(draft.faults),
    warnings: toIssues(draft.warnings),
    uploads: draft.uploads,
  }
}
