import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { examplesIn } from '../docs/examples.ts'
import { folderWith, startDev } from '../support/cli.ts'
import { env, pack, run } from './npm.ts'

test('the tutorial works in an empty folder, from the tarball', async () => {
  const project = join(folderWith(), 'shop')
  mkdirSync(project)
  const tarball = await pack('.')
  const steps = examplesIn('docs/tutorial.md')
  expect(steps[0].code).toContain(tarball.split('/').at(-1))
  let dev
  const publishes = () => dev.output.match(/^Published/gm).length
  for (const { mark, code, file, output } of steps) {
    if (file) {
      const before = publishes()
      mkdirSync(dirname(join(project, file)), { recursive: true })
      writeFileSync(join(project, file), code)
      await expect.poll(publishes, { timeout: 60_000, message: dev.output }).toBeGreaterThan(before)
    } else if (code.trim() === 'npm start') dev = await startDev({ command: ['npm', 'start', '--'], cwd: project, env })
    else {
      expect(mark).toBe('step')
      // Only the tarball's place and the port differ from what the reader types.
      const script = code
        .replace(/\S+\.tgz/, tarball)
        .replace('http://127.0.0.1:8787', dev?.url)
        .replace(/edgeblocks (simulate|experiments).*/, `$& --url ${dev?.url}`)
      const printed = await run(
        project,
        'sh',
        '-ec',
        `export npm_config_prefer_offline=true npm_config_audit=false\n${script}`,
      )
      if (output) expect(printed).toContain(output.code.trim())
    }
  }
  expect(dev.output).not.toMatch(/error|warning/i)
  await dev.stop()
})
