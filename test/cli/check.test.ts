import { join } from 'node:path'
import { expect, test } from 'vitest'
import { block, text } from '../support/blocks.ts'
import { cli, folderWith } from '../support/cli.ts'

test('the starter has no faults and no warnings', async () => {
  expect(await cli(['check'])).toMatchObject({ code: 0, stdout: expect.stringContaining('0 errors, 0 warnings') })
})

test('check reports every fault with file, line and path, and what each page reads', async () => {
  const site = folderWith({
    'pages/a.json': {
      context: { plan: { from: 'header:x-plan' } },
      blocks: [text('{{ plan }} {{ typo }}'), block('txt')],
    },
    'pages/b.yaml': 'route: /a\nblocks:\n  - type: heading\n    properties:\n      content: Hi\n      level: 9\n',
    'pages/c.json': '{\n  "blocks": [,]\n}',
    'pages/notes.txt': '',
  })
  const { code, stdout } = await cli(['check', '--site', '.'], { cwd: site })
  expect(code).toBe(1)
  for (const line of [
    'pages/a.json:15:7: error: blocks.1.type: Unknown block type "txt". Did you mean "text"',
    'pages/a.json:8:5: warning: blocks.0: "typo" is not defined by the page',
    'pages/b.yaml:1:8: error: route: pages/a.json already has the route /a',
    'pages/b.yaml:6:14: error: blocks.0.properties.level',
    'pages/c.json:2:14: error: Invalid JSON',
    'pages/notes.txt:1:1: warning: Not published',
    'reads: plan (header:x-plan), typo (query)',
  ]) {
    expect(stdout).toContain(line)
  }
  expect(JSON.parse((await cli(['check', site, '--json'])).stdout).findings).toHaveLength(6)
})

test('render takes a name, a file or a path, and loads the site’s own blocks', async () => {
  const site = folderWith({
    'pages/item.json': { route: '/item/:id', blocks: [block('twice', { n: '{{ id }}' })] },
    'blocks/twice.ts': `import { defineBlock } from 'edgeblocks'
      defineBlock({ type: 'twice', html: ({ n }: { n: string }) => n + n })`,
  })
  for (const args of [['item', '--var', 'id=7'], [join(site, 'pages/item.json'), '--var', 'ID=7'], ['/item/7']]) {
    expect((await cli(['render', '--site', site, ...args])).stdout).toContain('<main>77</main>')
  }
  expect(JSON.parse((await cli(['render', '--site', site, '/item/7', '--json'])).stdout).blocks).toEqual([
    block('twice', { n: '7' }),
  ])
})

test.each([
  [['render', 'indx'], 'Did you mean "index"'],
  [['render', 'index', '--variant', 'hero-buton=browse'], 'Did you mean "hero-button"'],
  [['render', 'index', '--variant', 'hero-button=brows'], 'Did you mean "browse"'],
  [['check', '--site', 'nowhere'], 'There is no site folder at nowhere'],
  [['check', 'site/pages'], 'is not a site folder'],
  [['dev', '--port', 'x'], 'from 0 to 65535'],
  [['check', '--jsno'], 'unknown option'],
])('%j fails with its cause', async (args, message) => {
  expect(await cli(args)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) })
})

test('render explains a page', async () => {
  const { stdout } = await cli(['render', 'for-you', '--var', 'plan=member', '--var', 'language=de-CH', '--explain'])
  expect(stdout).toContain('language = "de"')
  expect(stdout).toContain('{"plan":"guest"} does not hold: plan is "member"')
})
