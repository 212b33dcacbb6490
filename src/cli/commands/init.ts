import { existsSync } from 'node:fs'
import { mkdir, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { Command } from '@commander-js/extra-typings'
import { own } from '../../core/values/values.ts'
import { adviceFor, projectFiles } from '../init/project-files.ts'
import { projectManifest } from '../init/project-manifest.ts'
import { originAddress } from '../options.ts'
import { print, report } from '../output.ts'

export const init = new Command('init')
  .description('Make a project with the starter site. Files that are already there are kept')
  .argument('[dir]', 'the folder, which is made if need be', '.')
  .option('--origin <url>', 'a site to stand in front of: makes one overlay, and no starter site', originAddress)
  .action(async (dir, { origin }) => {
    // Worked out first, so that a package.json which cannot be read stops everything.
    const manifest = await projectManifest(dir)
    for (const [name, content] of await projectFiles(dir, origin)) {
      const file = join(dir, name)
      const twin = twinOf(file)
      if (twin) report(`${twin} is already there, so ${file} was left out`)
      else if (await create(file, content)) print(`create ${file}`)
      else
        report(
          [`${file} is already there, and was kept`, await adviceFor(dir, name, content)].filter(Boolean).join('. '),
        )
    }
    if (manifest.action) {
      await writeFile(manifest.file, manifest.text)
      print(`${manifest.action} ${manifest.file}`)
    }
    for (const note of manifest.notes) report(note)
    report(`\nNext${resolve(dir) === process.cwd() ? '' : `, in ${dir}`}:\n  npm install\n  ${manifest.start}`)
  })

async function create(file: string, content: string | Uint8Array): Promise<boolean> {
  await mkdir(dirname(file), { recursive: true })
  try {
    await writeFile(file, content, { flag: 'wx' })
    return true
  } catch (error) {
    if (own(error, 'code') === 'EEXIST') return false
    throw error
  }
}

/** The same document in another format, beside which the starter's would be an error. */
function twinOf(file: string): string | undefined {
  const others = file.endsWith('.yaml') ? ['.json', '.yml'] : []
  return others.map((ending) => file.replace(/\.yaml$/, ending)).find((other) => existsSync(other))
}
