// The code fences of the manual. A word after the language says what the tests do with one:
//   file=<path>  is written to that path in a copy of the starter project
//   run          a shell example that is run in that project, with a mock provider as the default model
//   live         a shell example that is run against `edgeblocks dev`
//   step         a command of the tutorial, which test/install runs in order, from the tarball
//   worker       a Worker's entry, which is started in workerd
//   output       what the example before it prints: all of it for JSON, and otherwise a part
// Without a word, TypeScript is executed, a page or flow is checked, and a shell example's commands and flags must exist.
import { execFile } from 'node:child_process'
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect } from 'vitest'
import { parse } from 'yaml'
import { CLI, environment, folderWith } from '../support/cli.ts'

const FENCE = /^```(\w*) *(.*)\n([\s\S]*?)^```$/gm

export const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (/\.md$/.test(name) ? `docs/${name}` : []))]

export const read = (page) => readFileSync(page, 'utf8')

export const proseOf = (page) => read(page).replace(FENCE, '')

export function examplesIn(page) {
  const text = read(page)
  const fences = [...text.matchAll(FENCE)].map(({ 1: language, 2: mark, 3: code, index }) => {
    const line = text.slice(0, index).split('\n').length
    return {
      page,
      line,
      language,
      mark,
      code,
      file: /^file=(.+)/.exec(mark)?.[1] ?? placeFor(language, mark, code, line),
    }
  })
  return fences
    .map((fence, index) => ({ ...fence, output: fences[index + 1]?.mark === 'output' ? fences[index + 1] : undefined }))
    .filter(({ mark }) => mark !== 'output')
}

/** A project with the starter site and the files of these examples, in which `edgeblocks` is the built package. */
export function projectWith(examples) {
  const folder = folderWith({
    'package.json': { type: 'module' },
    'bin/edgeblocks': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
  })
  chmodSync(join(folder, 'bin/edgeblocks'), 0o755)
  cpSync('site', join(folder, 'site'), { recursive: true })
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(resolve('.'), join(folder, 'node_modules/edgeblocks'))
  symlinkSync(resolve('node_modules/valibot'), join(folder, 'node_modules/valibot'))
  for (const { file, code } of examples.filter(({ file }) => file)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), code)
  }
  return folder
}

/** Runs a shell or TypeScript example in a project. It must succeed, and print what the manual says. */
export async function runExample({ language, code, line, output = undefined }, project, settings = {}) {
  const script = join(project, `example-${line}.${language}`)
  writeFileSync(script, code)
  const PATH = [join(project, 'bin'), dirname(process.execPath), process.env.PATH].join(delimiter)
  const [command, ...args] = language === 'sh' ? ['sh', '-e', script] : [process.execPath, script]
  const env = environment({ ...settings, PATH, no_proxy: '127.0.0.1' })
  const { stdout } = await promisify(execFile)(command, args, { cwd: project, env }).catch((error) => {
    throw new Error(`${code}\n${error.stdout}${error.stderr}`)
  })
  if (output?.language === 'json') expect(JSON.parse(stdout)).toEqual(JSON.parse(output.code))
  else if (output) expect(stdout).toContain(output.code.trim())
  return stdout
}

/** The place in a site for a page, flow or schedule whose fence names no file. */
function placeFor(language, mark, code, line) {
  if (mark || !['json', 'yaml'].includes(language)) return undefined
  const document = parse(code)
  const [first] = [document.blocks ?? document].flat()
  const kind = first?.block_type ? 'flows' : first?.type ? 'pages' : document.cron ? 'schedules' : undefined
  return kind && `site/${kind}/example-${line}.${language}`
}
