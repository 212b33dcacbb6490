import { basename } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { cli } from '../support/cli.ts'
import { startProvider } from '../support/provider.ts'
import { examplesIn, PAGES, projectWith, runExample } from './examples.ts'

const provider = await startProvider((call) => call.reply('<translation>Buongiorno</translation>'))
const settings = { ...provider.settings, INHOUSE_API_BASE: provider.url }
afterAll(provider.stop)

for (const page of PAGES) {
  const examples = examplesIn(page)
  const files = examples.filter(({ file }) => file)
  const scripts = examples.filter(({ language, mark }) => mark === 'run' || (language === 'ts' && !mark))
  if (files.length + scripts.length === 0) continue

  describe(page, () => {
    const project = projectWith(examples)

    test.runIf(files.length > 0)('its files pass `edgeblocks check`', async () => {
      const { stdout, stderr } = await cli(['check', '--json'], { cwd: project })
      expect(stderr).toBe('')
      const { findings } = JSON.parse(stdout)
      // An example that names no file may show a page that takes a value from the query, which is a warning.
      expect(findings.filter(({ severity, file }) => severity === 'error' || !file.includes('example-'))).toEqual([])
    })

    // A route with params needs a path, so the manual renders those in examples of their own.
    const pages = files.filter(({ file, code }) => file.includes('/pages/') && !parse(code).route?.includes(':'))
    for (const { file, code } of pages) {
      test(`${basename(file)} renders`, async () => {
        expect(await cli(['render', file], { cwd: project })).toMatchObject({
          code: 0,
          stdout: expect.stringContaining(/^overlay: true/m.test(code) ? '' : '<main>'),
        })
      })
    }

    for (const example of scripts) {
      test(`the example at line ${example.line} runs`, () => runExample(example, project, settings))
    }
  })
}
