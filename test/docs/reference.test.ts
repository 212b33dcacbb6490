import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import * as library from 'edgeblocks'
import { beforeAll, describe, expect, test } from 'vitest'
import { program } from '../../src/cli/program.ts'
import { LIMITS, overLimit } from '../../src/core/limits/limits.ts'
import { parseTemplate } from '../../src/core/placeholders/parse.ts'
import { GLOBALS } from '../../src/flow/jinja/globals.ts'
import { FILTERS, TESTS } from '../../src/flow/jinja/library.ts'
import { METHODS } from '../../src/flow/jinja/methods.ts'
import { providerSettings } from '../../src/providers/providers.ts'
import { PageSchema } from '../../src/render/page/parse-page.ts'
import { ScheduleSchema } from '../../src/runs/requests/schedule.ts'
import { cli } from '../support/cli.ts'
import { examplesIn, PAGES, proseOf, read } from './examples.ts'

const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1] ?? match[0])
const unpadded = (page) => read(page).replace(/ +/g, ' ')
const unlisted = (page, names) => names.filter((name) => !read(page).includes(`\`${name}\``))

test('the block reference is up to date', () => {
  const generated = execFileSync(process.execPath, ['scripts/block-reference.js', '--print'], { encoding: 'utf8' })
  const advice = 'docs/blocks.md is stale. Run: npm run build && npx node scripts/block-reference.js'
  expect(read('docs/blocks.md'), advice).toBe(generated)
})

const linksOf = (page) => matches(proseOf(page), /\]\((?![a-z]+:)([^)\s]+)/g)

test('the links of the README are found', () => {
  expect(linksOf('README.md')).toContain('docs/cli.md')
})

test.each(PAGES)('the relative links of %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    matches(proseOf(file), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, '')
        .replaceAll(' ', '-'),
    )
  const broken = linksOf(page).filter((link) => {
    const [path, anchor] = link.split('#')
    const file = path ? join(dirname(page), path) : page
    if (!existsSync(file)) return true
    return anchor !== undefined && !anchorsOf(file).includes(anchor)
  })
  expect(broken).toEqual([])
})

describe('the manual lists', () => {
  test('every limit, with its value', () => {
    const rows = matches(unpadded('docs/limits.md'), /^\| (`\w+` \| \d[^|]*) \|/gm)
    const limits = Object.keys(LIMITS).map((name) => `\`${name}\` | ${overLimit(name).replace(/^\D+/, '')}`)
    expect(rows.sort()).toEqual(limits.sort())
  })

  test('every export of the library', () => {
    expect(unlisted('docs/custom-blocks.md', Object.keys(library))).toEqual([])
  })

  test('every key of a page and of a schedule', () => {
    expect(unlisted('docs/pages.md', Object.keys(PageSchema.entries))).toEqual(['$schema'])
    expect(unlisted('docs/schedules.md', Object.keys(ScheduleSchema.entries))).toEqual(['format'])
  })

  test('every provider key', () => {
    const keys = providerSettings().filter((name) => !name.endsWith('_API_BASE'))
    expect(keys).toContain('OPENAI_API_KEY')
    expect(unlisted('docs/models.md', keys)).toEqual([])
  })

  test('the Jinja filters, methods, tests and globals that there are', () => {
    for (const [title, known] of Object.entries({
      Filters: FILTERS,
      Methods: METHODS,
      Tests: TESTS,
      Globals: GLOBALS,
    })) {
      const [row] = matches(unpadded('docs/flows.md'), new RegExp(`^\\| ${title} \\|.*`, 'gm'))
      expect(matches(row, /`([^`]+)`/g)).toEqual(Object.keys(known).sort())
    }
  })

  test('only placeholders that parse', () => {
    const placeholders = matches(proseOf('docs/pages.md'), /`(\{\{ [^`]* \}\})`/g)
    expect(placeholders.length).toBeGreaterThan(5)
    for (const placeholder of placeholders) parseTemplate(placeholder.replaceAll('\\|', '|'))
  })

  test('only settings that the code reads', () => {
    const sources = ['src', 'test/bench']
      .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
      .filter((file) => file.endsWith('.ts'))
    const settingsIn = (files) => matches(files.map(read).join(), /EDGEBLOCKS_[A-Z_]+/g)
    const known = settingsIn(sources)
    expect(settingsIn(PAGES)).toContain('EDGEBLOCKS_TOKEN')
    expect(settingsIn(PAGES).filter((name) => !known.includes(name))).toEqual([])
  })
})

describe('commands', () => {
  const flags = new Map()

  beforeAll(async () => {
    const { stdout } = await cli(['--help'])
    for (const name of matches(stdout.split('Commands:')[1], /^ {2}(?!help)(\w+)/gm)) {
      const help = program.commands.find((command) => command.name() === name).helpInformation()
      flags.set(name, matches(help.split('Options:')[1], /(?<=^ {2}|^ {2}-\w, )--?[a-z][a-z-]*/gm))
    }
    expect(flags.get('push')).toContain('--prune')
  })

  test('docs/cli.md has every command and flag', () => {
    const sections = read('docs/cli.md').split(/^## /m)
    const section = (title) => sections.find((text) => text.startsWith(`${title}\n`)) ?? ''
    for (const [name, known] of flags) {
      expect(section(name), name).not.toBe('')
      const listed = ['-h', '--help', ...matches(section(name) + section('Shared flags'), /`(--?[a-z-]+)/g)]
      expect(listed, name).toEqual(expect.arrayContaining(known))
    }
  })

  test.each(PAGES)('the shell examples of %s use commands, flags and scripts that exist', (page) => {
    const { scripts } = JSON.parse(read('package.json'))
    const shell = examplesIn(page)
      .flatMap(({ language, code }) => (language === 'sh' ? code.replaceAll('\\\n', '').replace(/ #.*/g, '') : []))
      .join('')
    const calls = [
      ...matches(shell, /(?:^|npx |\| |&& |npm run (?:-s )?)edgeblocks (?:-- )?([a-z][^|&\n]*)/gm),
      ...matches(shell, /npm start -- (.*)/g).map((rest) => `dev ${rest}`),
    ]
    for (const call of calls) {
      const [name] = call.split(' ')
      expect([...flags.keys()], call).toContain(name)
      expect(flags.get(name), call).toEqual(expect.arrayContaining(matches(call, / (--?[a-z][a-z-]*)/g)))
    }
    expect(Object.keys(scripts)).toEqual(expect.arrayContaining(matches(shell, /npm run (?:-s )?([\w:-]+)/g)))
  })
})
