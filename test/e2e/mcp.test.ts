import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { CLI, cli, environment, folderWith } from '../support/cli.ts'
import { ask, flowFiles } from '../support/flows.ts'
import { admin, bundle, finished, get, productWorker, startWorkerd } from '../support/workerd.ts'

const tokens = {}
const clients = []
const as = {}
let workerd
let url
const api = (method, path, body = undefined) => admin(url, method, path, body)

async function connect(token) {
  const client = new Client({ name: 'test', version: '1' })
  clients.push(client)
  const env = environment({ EDGEBLOCKS_TOKEN: token })
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [CLI, 'mcp', url], env, cwd: folderWith() }),
  )
  const answer = async (name, input, isError) => {
    const result = await client.callTool({ name, arguments: input })
    expect(result.isError ?? false, result.content[0].text).toBe(isError)
    return result.content[0].text
  }
  return {
    client,
    text: (name, input = {}) => answer(name, input, false),
    call: async (name, input = {}) => JSON.parse(await answer(name, input, false)),
    refusal: (name, input = {}) => answer(name, input, true),
  }
}

beforeAll(async () => {
  workerd = await startWorkerd([productWorker('site', await bundle('test/support/product.ts'))])
  url = workerd.urls.site
  for (const role of ['viewer', 'editor', 'publisher']) {
    tokens[role] = (await api('POST', '/tokens', { name: `the-${role}`, role })).token
    as[role] = await connect(tokens[role])
  }
})

afterAll(async () => {
  await Promise.all(clients.map((client) => client.close()))
  await workerd.miniflare.dispose()
})

test('an assistant goes from listing blocks to a checked draft and its preview link', async () => {
  const { call, refusal, text: read } = as.editor
  const page = { kind: 'pages', name: 'offer' }
  await api('PUT', '/pages/offer', { blocks: [text('Live')] })
  expect(await read('list_blocks')).toMatch(/^heading \(\w+\): \w/m)
  expect((await call('describe_blocks', { types: ['heading'] })).heading.required).toEqual(['content'])
  expect(await refusal('describe_blocks', { types: ['haeding'] })).toContain('"heading"')
  expect(await read('read_manual', { topic: 'pages' })).toContain('## Placeholders')
  expect(await call('list_documents', { kind: 'pages' })).toMatchObject({
    live: [{ name: 'offer', route: '/offer' }],
    drafts: [],
  })
  const { document, revision } = await call('read_document', page)

  const faulty = { blocks: [block('haeding'), block('text')] }
  const first = await call('save_draft', { ...page, document: faulty, revision })
  expect(first.faults).toEqual([
    expect.stringMatching(/^blocks\.0\.type: /),
    expect.stringMatching(/^blocks\.1\.properties/),
  ])
  for (const tool of ['check_document', 'preview_document'])
    expect(await refusal(tool, page)).toBe(['The page has faults', ...first.faults].join('\n'))

  const blocks = [...document.blocks, { ...text('Hallo'), when: { country: 'DE' } }]
  await call('save_draft', { ...page, document: { blocks }, version: first.version })
  expect(await call('check_document', page)).toEqual({ faults: [], warnings: [] })
  expect(await call('preview_document', { ...page, vars: { country: 'FR' } })).toMatchObject({
    html: '<main><p data-block="blocks.0">Live</p></main>',
    variables: { country: 'FR' },
    not_shown: [expect.stringMatching(/^blocks\.1: /)],
  })
  const link = await call('get_preview_link', { ...page, vars: { country: 'DE' } })
  expect(await get(link.url)).toContain('<p>Live</p><p>Hallo</p>')
  expect(await call('read_document', { ...page, revision: 'live' })).toEqual({
    source: 'published',
    revision: 1,
    document,
  })
})

test('a save never goes over what someone else saved or published unnoticed', async () => {
  const { call, refusal } = as.editor
  const page = { kind: 'pages', name: 'shared' }
  const mine = { ...page, document: text('Mine') }
  await api('PUT', '/pages/shared', text('Live'))
  expect(await refusal('save_draft', mine)).toContain('is live at revision 1')
  const { version } = await call('save_draft', { ...mine, revision: 1 })
  await api('PUT', '/pages/shared/draft', text('Theirs'))
  for (const read of [{ revision: 1 }, { version }])
    expect(await refusal('save_draft', { ...mine, ...read })).toMatch(/saved by admin\. Nothing was saved/)
  const theirs = await call('read_document', page)
  expect(theirs).toMatchObject({ source: 'draft', document: text('Theirs') })
  await api('PUT', '/pages/shared', text('Newer'))
  const behind = await call('save_draft', { ...mine, version: theirs.version })
  expect(behind.warnings).toEqual([expect.stringContaining('The live revision is 2')])
  expect(await call('save_draft', { ...mine, version: behind.version, revision: 2 })).toMatchObject({ warnings: [] })
})

test('a viewer checks and previews, and is refused a save and a link', async () => {
  const { call, refusal } = as.viewer
  const partial = { kind: 'partials', name: 'note' }
  const document = { blocks: [text('Note')] }
  expect(await call('check_document', { ...partial, document })).toMatchObject({ faults: [] })
  expect((await call('preview_document', { ...partial, document })).html).toContain('>Note</p>')
  expect(await refusal('preview_document', { kind: 'settings', name: 'site', document: { url: 5 } })).toContain(
    '\nsettings.url: ',
  )
  for (const [tool, input] of [
    ['save_draft', { ...partial, document }],
    ['get_preview_link', partial],
  ])
    expect(await refusal(tool, input)).toBe('This needs the role editor, and yours is viewer')
})

test('even a publisher’s token publishes nothing, whatever the name, and only two tools write', async () => {
  const before = await api('GET', '/pages')
  for (const name of ['.', '..', '', 'a?', 'a#', '../pages/a?', '%2e'])
    await as.publisher.refusal('save_draft', { kind: 'pages', name, document: text('Live') })
  expect(await api('GET', '/pages')).toEqual(before)
  const { tools } = await as.publisher.client.listTools()
  expect(tools.filter(({ annotations }) => !annotations.readOnlyHint).map(({ name }) => name)).toEqual([
    'save_draft',
    'get_preview_link',
  ])
})

test('runs, their rows and the results of experiments can be read', async () => {
  const { call, refusal } = as.viewer
  await api(
    'PUT',
    '/datasets/questions',
    Array.from({ length: 25 }, (_, row) => ({ q: `q${row}` })),
  )
  await api('PUT', '/flows/answer', { files: flowFiles(ask('a', 'q')) })
  const { id } = await api('POST', '/runs', { flow: 'answer', input: 'questions', output: 'answers', model: 'echo' })
  await finished(url, id)
  expect((await call('list_runs')).items).toMatchObject([{ id, status: 'succeeded', output: 'answers' }])
  expect(await call('read_run', { id })).toMatchObject({ progress: { share: 1 } })
  expect(await call('read_document', { kind: 'datasets', name: 'answers', offset: 24 })).toMatchObject({
    total: 25,
    rows: [{ q: 'q24' }],
  })
  const variants = ['a', 'b'].map((name) => ({ name, children: [text(name)] }))
  await api('PUT', '/pages/test', block('experiment', { key: 'hero', goal: 'signup', variants }))
  expect(await call('list_experiments')).toMatchObject([{ key: 'hero', goal: 'signup', winner: null }])
  expect(await call('read_experiment', { key: 'hero' })).toMatchObject({ variants: [{ name: 'a' }, { name: 'b' }] })
  expect(await refusal('read_experiment', { key: 'other' })).toContain('No live experiment')
})

test('the token reaches no answer, even from a document or when it cannot be sent', async () => {
  await api('PUT', '/pages/pasted/draft', text(tokens.viewer))
  expect((await as.viewer.call('read_document', { kind: 'pages', name: 'pasted' })).document).toEqual(
    text('[redacted]'),
  )
  expect(await cli(['mcp', url], { env: { EDGEBLOCKS_TOKEN: 'first\nsecond' } })).toEqual({
    code: 1,
    stdout: '',
    stderr: 'EDGEBLOCKS_TOKEN has a line break, or another character that a header cannot hold\n',
  })
})

test('standard output has only the protocol, a wrong token is a tool error, and the end of input ends it', async () => {
  const env = environment({ EDGEBLOCKS_TOKEN: 'wrong', EDGEBLOCKS_LOG_LEVEL: 'debug' })
  const child = spawn(process.execPath, [CLI, 'mcp', url], { env })
  let output = ''
  child.stdout.on('data', (chunk) => {
    output += chunk
  })
  const clientInfo = { name: 'test', version: '1' }
  for (const message of [
    { id: 1, method: 'initialize', params: { protocolVersion: '2025-06-18', capabilities: {}, clientInfo } },
    { method: 'notifications/initialized' },
    { id: 2, method: 'tools/call', params: { name: 'list_blocks', arguments: {} } },
  ])
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`)
  await expect.poll(() => output, { timeout: 100_000 }).toContain('"id":2')
  child.stdin.end()
  expect(await once(child, 'close')).toEqual([0, null])
  expect(
    output
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { id: 1 },
    { id: 2, result: { isError: true, content: [{ text: expect.stringContaining('answered 401') }] } },
  ])
})
