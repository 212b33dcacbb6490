import * as v from 'valibot'
import { pagedSchema } from '../../api/common.ts'
import { ListedDocumentSchema } from '../../api/documents.ts'
import { ListedDraftSchema, WarningsSchema } from '../../api/drafts.ts'
import { omit } from '../../core/values/values.ts'
import { definitionOf, KINDS } from '../../site/kinds.ts'
import { defineTool, type Tool } from './define-tool.ts'
import { Cursor, Document, DraftKind, described, Name, WholeNumber } from './inputs.ts'
import { describeIssue, parsed, pathOf, queryOf, readLatest, readPublished, tagOf } from './requests.ts'

const ROWS = 20
const DraftsSchema = v.object({ items: v.array(ListedDraftSchema) })

export const documentTools: Tool[] = [
  defineTool({
    name: 'list_documents',
    title: 'List documents',
    description:
      'Lists the live documents of one kind, 100 at a time, and its drafts. The drafts of files are uploads.',
    input: v.strictObject({ kind: v.picklist(KINDS), cursor: Cursor }),
    async run({ kind, cursor }, client) {
      const [live, drafts] = await Promise.all([
        parsed(pagedSchema(ListedDocumentSchema), client.send('GET', `/${kind}${queryOf({ cursor })}`)),
        cursor ? undefined : parsed(DraftsSchema, client.send('GET', '/drafts')),
      ])
      return {
        live: live.items.map((item) => withoutNulls(omit(item, ['digest', 'origin']))),
        cursor: live.cursor ?? undefined,
        drafts: drafts?.items
          .filter((draft) => draft.kind === kind)
          .map((draft) => withoutNulls(omit(draft, ['kind']))),
      }
    },
  }),
  defineTool({
    name: 'read_document',
    title: 'Read a document',
    description: `Gives a document's draft if it has one, and otherwise what is live, with the "version" and "revision" that save_draft needs. Of a dataset it gives ${ROWS} rows.`,
    input: v.strictObject({
      kind: v.picklist(KINDS.filter((kind) => definitionOf(kind).content !== 'bytes')),
      name: Name,
      revision: v.optional(
        described(v.union([v.literal('live'), WholeNumber]), 'A published revision to read, even if there is a draft'),
      ),
      offset: v.optional(described(WholeNumber, 'The rows of a dataset to skip')),
    }),
    async run({ revision: wanted, offset, ...reference }, client) {
      const revision = wanted === 'live' ? undefined : wanted
      if (definitionOf(reference.kind).content !== 'table')
        return wanted === undefined ? readLatest(reference, client) : readPublished(reference, client, revision)
      const response = await client.send('GET', pathOf(reference) + queryOf({ revision, offset, limit: ROWS }))
      const total = Number(response.headers.get('edgeblocks-rows'))
      return { revision: tagOf(response), total, rows: await response.json() }
    },
  }),
  defineTool({
    name: 'check_document',
    title: 'Check a document',
    description:
      'Runs the checks of publishing against the live site, and saves nothing. It fails with every fault and its path, or else gives the warnings. For a partial or the settings, it also checks the pages that use them.',
    input: v.strictObject({
      kind: DraftKind,
      name: Name,
      document: v.optional(described(Document, 'Without it, the draft is checked, or else what is live')),
    }),
    async run({ document, ...reference }, client) {
      const body = JSON.stringify(document ?? (await readLatest(reference, client)).document)
      const { warnings } = await parsed(WarningsSchema, client.send('POST', `${pathOf(reference)}/check`, body))
      return { faults: [], warnings: warnings.map(describeIssue) }
    },
  }),
]

function withoutNulls(item: object): object {
  return Object.fromEntries(Object.entries(item).filter(([, value]) => value !== null))
}
