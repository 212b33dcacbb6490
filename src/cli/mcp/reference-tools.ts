import { readdirSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { basename, join } from 'node:path'
import * as v from 'valibot'
import { type BlockType, BlockTypesSchema } from '../../api/site.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import type { AdminClient } from '../admin-client.ts'
import { UserError } from '../output.ts'
import { PACKAGE_ROOT } from '../own-package.ts'
import { defineTool, type Tool } from './define-tool.ts'
import { described } from './inputs.ts'
import { parsed } from './requests.ts'

const MANUAL = join(PACKAGE_ROOT, 'docs')
const TOPICS = readdirSync(MANUAL).flatMap((file) => (file.endsWith('.md') ? basename(file, '.md') : []))

/** What an assistant needs to know before it writes a document. */
export const referenceTools: Tool[] = [
  defineTool({
    name: 'list_blocks',
    title: 'List the block types',
    description:
      'Lists the block types that pages of this site can use, its own included: a line for each, with its category and purpose. describe_blocks gives their properties.',
    input: v.strictObject({ for_flows: v.optional(described(v.boolean(), 'Lists the blocks of flows instead')) }),
    async run({ for_flows: forFlows = false }, client) {
      return (await blockTypes(client))
        .filter(({ kind, deprecated }) => (kind === 'row') === forFlows && !deprecated)
        .map(({ type, category, description }) => `${type} (${category}): ${description}`)
        .join('\n')
    },
  }),
  defineTool({
    name: 'describe_blocks',
    title: 'Describe block types',
    description:
      'Gives the JSON Schema of the "properties" of each of these block types. Read it before you write such a block.',
    input: v.strictObject({ types: v.pipe(v.array(v.string()), v.minLength(1)) }),
    async run({ types }, client) {
      const known = new Map((await blockTypes(client)).map((block) => [block.type, block]))
      const unknown = types.filter((type) => !known.has(type))
      if (unknown.length > 0)
        throw new UserError(unknown.map((type) => unknownName('block type', type, [...known.keys()])).join('\n'))
      return Object.fromEntries(types.map((type) => [type, known.get(type)?.schema]))
    },
  }),
  defineTool({
    name: 'read_manual',
    title: 'Read the manual',
    description:
      'Gives a page of the edgeblocks manual. "pages" has the page format, variables and placeholders; "personalisation" has conditions and audiences; "data" has rows from datasets.',
    input: v.strictObject({ topic: v.picklist(TOPICS) }),
    async run({ topic }) {
      const text = await readFile(join(MANUAL, `${topic}.md`), 'utf8')
      // The padding of tables is a large part of a page.
      return text.replace(/^\|.*/gm, (row) => row.replace(/ {2,}/g, ' ').replace(/-{4,}/g, '---'))
    },
  }),
]

async function blockTypes(client: AdminClient): Promise<BlockType[]> {
  return (await parsed(BlockTypesSchema, client.send('GET', '/blocks'))).items
}
