import * as v from 'valibot'
import { ExplainedSchema } from '../../api/preview.ts'
import { defaultRoute } from '../../core/paths/route.ts'
import { withBlocks } from '../../render/page/parse-page.ts'
import type { AdminClient } from '../admin-client.ts'
import { UserError } from '../output.ts'
import { defineTool, type Tool } from './define-tool.ts'
import { Document, DraftKind, described, Name, VISITOR } from './inputs.ts'
import { describeIssue, parsed, type Reference, readLatest } from './requests.ts'

const LONGEST_HTML = 20_000

export const previewDocument: Tool = defineTool({
  name: 'preview_document',
  title: 'Preview a document',
  description:
    'Renders a page for a stand-in visitor, and saves nothing. It gives the HTML of the body, the variables read, and why any block is not shown. A partial is rendered alone, and settings on the home page. No model is called, so model blocks show their fallbacks.',
  input: v.strictObject({
    kind: DraftKind,
    name: Name,
    document: v.optional(described(Document, 'Without it, the draft is shown, or else what is live')),
    ...VISITOR,
  }),
  async run({ kind, name, document: given, ...visitor }, client) {
    const document = given ?? (await readLatest({ kind, name }, client)).document
    const body = JSON.stringify({ ...(await toRender({ kind, name }, document, client)), ...visitor, explain: true })
    const {
      refusal,
      title,
      html = '',
      origin,
      warnings,
      explain,
    } = await parsed(ExplainedSchema, client.send('POST', '/render', body))
    if (refusal) throw new UserError(`This visitor would get no page. ${refusal}`)
    return {
      title,
      html: bodyOf(html),
      regions: origin?.regions,
      variables: Object.fromEntries(explain.variables.map(({ name: variable, value }) => [variable, value ?? null])),
      not_shown: explain.blocks
        .filter(({ reached, shown, failed }) => failed || (reached && !shown))
        .map(({ path, reason }) => `${path}: ${reason}`),
      cache: explain.cache,
      warnings: warnings.map(describeIssue),
    }
  },
})

async function toRender({ kind, name }: Reference, document: unknown, client: AdminClient): Promise<object> {
  if (kind === 'settings')
    return { settings: document, page: (await (await client.find('/pages/index'))?.json()) ?? { blocks: [] } }
  const source = withBlocks(document)
  // A bare block stays bare, so that the paths of its faults are those that a check gives.
  if (source !== document) return { page: document }
  return { page: kind === 'pages' ? { route: defaultRoute(name), ...source } : { layout: false, ...source } }
}

function bodyOf(html: string): string {
  const body = /<body[^>]*>(.*)<\/body>/is.exec(html)?.[1] ?? html
  const over = body.length - LONGEST_HTML
  return over > 0 ? `${body.slice(0, LONGEST_HTML)}… (${over} more characters are left out)` : body
}
