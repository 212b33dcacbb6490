import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cli, environment, folderWith } from '../support/cli.ts'
import { ask, flowFiles } from '../support/flows.ts'

const INPUTS = {
  'document-qa': [{ document: 'Tea is a leaf.' }, { answer: 'Tea is a leaf.' }],
  'improve-copy': [{ variant: 'a', standing: 'control', text: 'Buy tea' }, { standing: 'waiting' }],
  'product-copy': [{ name: 'Uva', facts: 'Black' }, { score: 5 }],
  translation: [{ text: 'Tea' }, { language: 'es', translation: 'Tea' }],
}

test.each(readdirSync('flows'))('the built-in flow %s can be tried with no key', async (id) => {
  const [input, last] = INPUTS[id]
  const { code, stdout, stderr } = await cli(['run', id, 'in.json', '--model', 'echo'], {
    cwd: folderWith({ 'in.json': [input] }),
  })
  expect(code, stderr).toBe(0)
  expect(JSON.parse(stdout.trim().split('\n').at(-1))).toMatchObject(last)
})

test('on the disk, a prompt may have an absolute path', async () => {
  const blocks = ask('a', 'q')
  blocks[0].block_config.prompt_config_path = join(folderWith(flowFiles([])), 'prompts/say.yaml')
  const cwd = folderWith({ 'flow.yaml': flowFiles(blocks)['flow.yaml'], 'in.csv': 'q\nx' })
  expect((await cli(['run', 'flow.yaml', 'in.csv', '--model', 'echo'], { cwd })).stdout).toContain('"a":"x"')
})

test.each([
  ['', ['warn']],
  ['INFO', ['info', 'warn']],
  ['silent', []],
  ['loud', ['warn', 'warn']],
])('with the level "%s", the library logs %j on standard error', (level, levels) => {
  const program = `import { createLogger } from 'edgeblocks'; createLogger('a').info('x'); createLogger('a').warn('y')`
  const env = environment({ EDGEBLOCKS_LOG_LEVEL: level })
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], {
    env,
    encoding: 'utf8',
  })
  expect([
    stdout,
    stderr
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line).level),
  ]).toEqual(['', levels])
})
