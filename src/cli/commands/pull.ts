import { existsSync } from 'node:fs'
import { mkdir, rename } from 'node:fs/promises'
import { join } from 'node:path'
import { Command } from '@commander-js/extra-typings'
import { KINDS, type Kind, nameFault } from '../../core/documents/names.ts'
import { MEDIA_TYPES } from '../../flow/data/formats.ts'
import type { AdminClient, Listed } from '../admin-client.ts'
import { siteOption } from '../options.ts'
import { count, print, printJson, report, UserError } from '../output.ts'
import { connect, urlOption } from '../remote.ts'
import { contentOf } from '../site/content.ts'
import { PUSHED } from '../site/publish.ts'
import { findFile, readSite, type Site } from '../site/read-site.ts'
import { type Pulled, readPulled, wasPulled, writePulled } from '../site/sync-record.ts'
import { writeSiteFile } from '../site/write-site-file.ts'

interface Change {
  action: 'create' | 'update' | 'remove'
  kind: Kind
  remote: Listed
  file: string | undefined
  /** Whether the file holds work that the Worker has never had. */
  isUnpushed: boolean
}

export const pull = new Command('pull')
  .description('Bring the edits made on a running Worker into a site folder')
  .argument('[url]', 'the same as --url')
  .addOption(urlOption)
  .addOption(siteOption)
  .option('--dry-run', 'list the changes, and make none')
  .option('--force', 'also replace files with changes that were never pushed')
  .option('--json', 'list the changes as JSON')
  .action(async (url, options) => {
    const client = connect(url ?? options.url)
    const folder = options.site
    const pulled = await readPulled(folder)
    const isNew = !KINDS.some((kind) => existsSync(join(folder, kind)))
    const changes = await planChanges(isNew ? { files: [], ignored: [] } : await readSite(folder), client, pulled)
    const unpushed = changes.filter(({ isUnpushed }) => isUnpushed && !options.force)
    if (unpushed.length > 0) {
      throw new UserError(
        `${unpushed.map(({ file }) => `${file} has changes that were never pushed. Set them aside, or pull with --force`).join('\n')}\nNothing was changed.`,
      )
    }
    if (options.json) printJson(changes.map(({ action, kind, remote }) => ({ action, kind, name: remote.name })))
    else for (const { action, kind, remote } of changes) print(`${action} ${kind}/${remote.name}`)
    if (options.dryRun) return report(`${count(changes.length, 'change')} would be made`)

    await mkdir(join(folder, 'pages'), { recursive: true })
    for (const { action, kind, remote, file } of changes) {
      // A tilde takes the file out of the site without losing it.
      if (action === 'remove' && file) await rename(file, `${file}~`)
      if (action === 'remove') continue
      const accept = kind === 'datasets' ? MEDIA_TYPES.jsonl : MEDIA_TYPES.json
      const response = await client.send(
        'GET',
        `/${kind}/${encodeURIComponent(remote.name)}?revision=${remote.revision}`,
        undefined,
        { accept },
      )
      await writeSiteFile(folder, kind, remote.name, await response.text(), file)
    }
    const site = await readSite(folder)
    for (const kind of KINDS) {
      for (const { name, digest, origin, revision } of await client.list(kind)) {
        const entry = findFile(site, kind, name)
        const local = entry && (await contentOf(entry)).digest
        const isFetched = changes.some((change) => change.kind === kind && change.remote.digest === digest)
        if (local && origin !== PUSHED && (isFetched || local === digest))
          pulled[`${kind}/${name}`] = { remote: digest, local, revision }
      }
    }
    await writePulled(folder, pulled)
    report(`${count(changes.length, 'change')} made`)
  })

async function planChanges(site: Site, client: AdminClient, pulled: Pulled): Promise<Change[]> {
  const changes: Change[] = []
  for (const kind of KINDS) {
    const deleted = (await client.list(kind, true)).filter(({ origin }) => origin !== PUSHED)
    for (const remote of [...(await client.list(kind)), ...deleted].filter(({ name }) => !nameFault(name))) {
      const entry = findFile(site, kind, remote.name)
      const isDeleted = deleted.includes(remote)
      // What runs make is not part of the folder.
      if (!entry && !isDeleted && remote.origin !== 'run')
        changes.push({ action: 'create', kind, remote, file: undefined, isUnpushed: false })
      if (!entry) continue
      const local = entry.faults.length > 0 ? '' : (await contentOf(entry)).digest
      const last = pulled[`${kind}/${remote.name}`]
      if (!isDeleted && (local === remote.digest || wasPulled(last, remote))) continue
      const isUnpushed =
        last?.local !== local && !(await client.history(kind, remote.name)).some(({ digest }) => digest === local)
      // A file that is only ahead of the last push is for the next push to send.
      if (!isUnpushed || remote.origin !== PUSHED)
        changes.push({ action: isDeleted ? 'remove' : 'update', kind, remote, file: entry.file, isUnpushed })
    }
  }
  return changes
}
