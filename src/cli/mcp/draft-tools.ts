import * as v from 'valibot'
import { CheckedDraftSchema, DraftLinkSchema } from '../../api/drafts.ts'
import { type AdminClient, Refused } from '../admin-client.ts'
import { UserError } from '../output.ts'
import { defineTool, type Tool } from './define-tool.ts'
import { Document, DraftKind, described, Name, VISITOR, WholeNumber } from './inputs.ts'
import { describeIssue, label, parsed, pathOf, queryOf, type Reference, tagOf } from './requests.ts'

const READ_AGAIN = 'Nothing was saved. Call read_document, make your change to what it gives, and save that'

export const draftTools: Tool[] = [
  defineTool({
    name: 'save_draft',
    title: 'Save a draft',
    description:
      'Saves a whole document as the draft that the team shares. Visitors see nothing of it. It is saved even with faults, which the answer lists. Pass the "version" and "revision" that read_document or your last save gave, and neither for a new document: it fails if someone else has saved since. Needs the role editor.',
    // It replaces the draft that was read, and drafts have no history.
    annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true },
    input: v.strictObject({
      kind: DraftKind,
      name: Name,
      document: Document,
      version: v.optional(described(WholeNumber, 'The version of the draft that this replaces')),
      revision: v.optional(described(WholeNumber, 'The published revision that this builds on')),
    }),
    async run({ document, version, revision, ...reference }, client) {
      if (version === undefined) await requireLive(reference, revision ?? 0, client)
      const guard: Record<string, string> =
        version === undefined ? { 'if-none-match': '*' } : { 'if-match': `"${version}"` }
      const base = revision ?? (version === undefined ? 0 : undefined)
      const saving = client.send(
        'PUT',
        `${pathOf(reference)}/draft${queryOf({ base })}`,
        JSON.stringify(document),
        guard,
      )
      const saved = await parsed(CheckedDraftSchema, saving).catch((error: unknown) => {
        throw error instanceof Refused && error.status === 412
          ? new UserError(`${error.message}. ${READ_AGAIN}`)
          : error
      })
      const notes = [
        saved.live !== saved.base &&
          `The live revision is ${saved.live}. The draft can be published once it has that one's changes, and is saved with that "revision"`,
        saved.scheduled?.error === null &&
          `Version ${saved.scheduled.version} goes live at ${saved.scheduled.at}, without this change`,
      ]
      return {
        version: saved.version,
        revision: saved.base,
        faults: saved.faults.map(describeIssue),
        warnings: [...saved.warnings.map(describeIssue), ...notes.filter(Boolean)],
      }
    },
  }),
  defineTool({
    name: 'get_preview_link',
    title: 'Get a preview link',
    description:
      'Makes a link that shows a saved draft to anyone who has it, until it expires or the draft is published or discarded. Give it only to the person you work for. Needs the role editor.',
    annotations: { readOnlyHint: false, destructiveHint: false },
    input: v.strictObject({
      kind: DraftKind,
      name: Name,
      ...VISITOR,
      expires_in: v.optional(described(WholeNumber, 'In seconds: seven days by default, and 30 at most')),
    }),
    run: ({ kind, name, ...options }, client) =>
      parsed(DraftLinkSchema, client.send('POST', `${pathOf({ kind, name })}/draft/link`, JSON.stringify(options))),
  }),
]

/** A first draft must start from what is live, or publishing it would undo a change that the assistant has not read. */
async function requireLive(reference: Reference, revision: number, client: AdminClient): Promise<void> {
  const live = await client.find(pathOf(reference))
  await live?.body?.cancel()
  if (live && tagOf(live) !== revision)
    throw new UserError(`${label(reference)} is live at revision ${tagOf(live)}. ${READ_AGAIN}, with its "revision"`)
}
