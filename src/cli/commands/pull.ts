import { mkdir, rename } from 'node:fs/promises'
import { Command } from '@commander-js/extra-typings'
import { definitionOf, KINDS, type Kind } from '../../site/kinds.ts'
import type { AdminClient, Listed } from '../admin-client.ts'
import { siteOption } from '../options.ts'
import { count, print, printJson, report, UserError } from '../output.ts'
import { connect, urlOption } from '../remote.ts'
import { formatOf, localDigest } from '../site/formats.ts'
import { BY_RUN, PUSHED } from '../site/publish.ts'
import { findFile, folderOf, hasDocumentFolders, readSite, type Site } from '../site/read-site.ts'
import {
  asDeletion,
  DELETED,
  readSyncRecord,
  type Synced,
  type SyncRecord,
  syncsOf,
  wasSynced,
  writeSyncRecord,
} from '../site/sync-record.ts'

interface Change {
  action: 'create' | 'update' | 'remove'
  kind: Kind
  remote: Listed
  file: string | undefined
  /** Whether the file has an edit that was not pushed. */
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
    const client = await connect(url ?? options.url)
    const folder = options.site
    const record = await readSyncRecord(folder)
    const before = hasDocumentFolders(folder) ? await readSite(folder) : { files: [], ignored: [] }
    const { changes, settled } = await planChanges(before, client, record)
    const unpushed = changes.filter(({ isUnpushed }) => isUnpushed && !options.force)
    if (unpushed.length > 0) {
      throw new UserError(
        `${unpushed.map(({ file }) => `${file} has changes that were never pushed. Set them aside, or pull with --force`).join('\n')}\nNothing was changed.`,
      )
    }
    if (options.json) printJson(changes.map(({ action, kind, remote }) => ({ action, kind, name: remote.name })))
    else for (const { action, kind, remote } of changes) print(`${action} ${kind}/${remote.name}`)
    if (options.dryRun) return report(`${count(changes.length, 'change')} would be made`)

    await mkdir(folderOf(folder, 'pages'), { recursive: true })
    for (const { action, kind, remote, file } of changes) {
      // A tilde takes the file out of the site without losing it.
      if (action === 'remove' && file) await rename(file, `${file}~`)
      if (action === 'remove') continue
      const { mediaType: accept, write } = formatOf(kind)
      const response = await client.send(
        'GET',
        `/${kind}/${encodeURIComponent(remote.name)}?revision=${remote.revision}`,
        undefined,
        { accept },
      )
      await write(folderOf(folder, kind), remote.name, response, file)
    }
    const site = await readSite(folder)
    for (const { kind, remote } of [...settled, ...changes]) {
      const local = remote.digest === DELETED ? DELETED : await localDigest(findFile(site, kind, remote.name))
      const syncs = remote.origin === PUSHED ? record.pushed : record.pulled
      if (local) syncs[`${kind}/${remote.name}`] = { remote: remote.digest, local, revision: remote.revision }
    }
    await writeSyncRecord(folder, record)
    report(`${count(changes.length, 'change')} made`)
  })

/** What to write, and the documents on which the folder and the Worker agree already. */
async function planChanges(
  site: Site,
  client: AdminClient,
  record: SyncRecord,
): Promise<{ changes: Change[]; settled: Pick<Change, 'kind' | 'remote'>[] }> {
  const changes: Change[] = []
  const settled: Pick<Change, 'kind' | 'remote'>[] = []
  for (const kind of KINDS) {
    const deleted = (await client.list(kind, true)).filter(({ origin }) => origin !== PUSHED).map(asDeletion)
    for (const remote of [...(await client.list(kind)), ...deleted].filter(
      ({ name }) => !definitionOf(kind).nameFault(name),
    )) {
      const entry = findFile(site, kind, remote.name)
      const local = entry ? await localDigest(entry) : DELETED
      const syncs = syncsOf(record, `${kind}/${remote.name}`)
      const former = entry && local !== remote.digest ? await formatOf(kind).formerDigest?.(entry.file) : undefined
      if (local === remote.digest || (local && former === remote.digest)) settled.push({ kind, remote })
      else if (!entry) {
        // What runs make is not part of the folder.
        if (remote.origin !== BY_RUN)
          changes.push({ action: 'create', kind, remote, file: undefined, isUnpushed: false })
      } else if (!wasSynced(syncs, remote)) {
        const history = await client.history(kind, remote.name)
        const isUnpushed = [local, former ?? local].every((digest) => isEdited(digest, syncs, history))
        const action = remote.digest === DELETED ? 'remove' : 'update'
        // A file that is only ahead of the last push is for the next push to send.
        if (!isUnpushed || remote.origin !== PUSHED)
          changes.push({ action, kind, remote, file: entry.file, isUnpushed })
      }
    }
  }
  return { changes, settled }
}

/** Whether a file differs from the revision that it was last synced with, and from every later one. */
function isEdited(local: string | undefined, syncs: Synced[], history: Listed[]): boolean {
  const oldest = history.at(-1)?.revision ?? 0
  // A record that this history contradicts came from another Worker. A dataset's old revisions are pruned.
  const isOfThisWorker = (synced: Synced): boolean =>
    (synced.revision ?? oldest) < oldest ||
    history.some((listed) => wasSynced([synced], synced.remote === DELETED ? asDeletion(listed) : listed))
  // A deletion comes after the revision whose number it has.
  const order = ({ revision = 0, remote }: Synced): number => revision + (remote === DELETED ? 0.5 : 0)
  const known = syncs.filter(isOfThisWorker)
  const last = Math.max(0, ...known.map(order))
  if (known.some((synced) => order(synced) === last && synced.local === local)) return false
  return !history.some(({ digest, revision }) => digest === local && revision >= last)
}
