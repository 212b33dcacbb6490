import { Command } from '@commander-js/extra-typings'
import * as v from 'valibot'
import { messageOf } from '../../core/faults/errors.ts'
import { routeShape } from '../../core/paths/route.ts'
import { hasRight } from '../../core/team/roles.ts'
import { publisherOf } from '../../site/kinds.ts'
import type { AdminClient } from '../admin-client.ts'
import { loadBlocks } from '../load-blocks.ts'
import { blocksOption, siteOption } from '../options.ts'
import { count, print, printJson, report, UserError } from '../output.ts'
import { connect, urlOption } from '../remote.ts'
import { checkSite, type SiteReport } from '../site/check-site.ts'
import { applySteps, describeRefusals, equalRevisions, planSteps, type Step } from '../site/publish.ts'
import { findFile, readSite, type Site } from '../site/read-site.ts'
import { formatFinding } from '../site/site-file.ts'
import { readSyncRecord, writeSyncRecord } from '../site/sync-record.ts'

export const push = new Command('push')
  .description('Publish what differs in a site folder to a running Worker')
  .argument('[url]', 'the same as --url')
  .addOption(urlOption)
  .addOption(siteOption)
  .addOption(blocksOption)
  .option('--dry-run', 'list the changes, and make none')
  .option('--force', 'also replace what was edited or deleted on the Worker')
  .option('--prune', 'also delete what was pushed or pulled before and has left the folder')
  .option('--json', 'list the changes as JSON')
  .action(async (url, options) => {
    const client = await connect(url ?? options.url)
    const site = await readSite(options.site)
    await loadBlocks(options.site, options.blocks)
    const checked = await checkSite(site)
    const record = await readSyncRecord(options.site)
    const steps = (await planSteps(site, client, record, options.force)).filter(({ source }) => source || options.prune)
    const lacking = await missingRights(steps, client)
    const obstacles = [
      ...(options.dryRun ? [] : lacking),
      ...checked.findings.filter(({ severity }) => severity === 'error').map(formatFinding),
      ...steps.flatMap(({ conflict }) =>
        conflict && !options.force ? [`${conflict}. Pull first, or push with --force`] : [],
      ),
      ...(await remoteObstacles(site, checked, steps, client)),
    ]
    if (obstacles.length > 0) throw new UserError(`${obstacles.join('\n')}\nNothing was changed.`)

    const changes = steps.map(({ kind, name, source, revision }) => ({
      action: source ? (revision ? 'update' : 'create') : 'delete',
      kind,
      name,
    }))
    if (options.json) printJson(changes)
    else for (const { action, kind, name } of changes) print(`${action} ${kind}/${name}`)
    if (options.dryRun) return report([`${count(steps.length, 'change')} would be made`, ...lacking].join('\n'))
    const refused = await applySteps(steps, client)
    report(`${count(steps.length - refused.size, 'change')} made`)
    const pushed = { ...record.pushed, ...(await equalRevisions(site, client)) }
    // The folder may be read-only, as in CI, and the push has happened all the same.
    await writeSyncRecord(options.site, { ...record, pushed }).catch((error: unknown) =>
      report(`The push could not be noted in the site folder: ${messageOf(error)}`),
    )
    if (refused.size > 0) throw new UserError((await describeRefusals(refused)).join('\n'))
  })

/** Checked first, so that a push is not left half done. */
async function missingRights(steps: Step[], client: AdminClient): Promise<string[]> {
  const { name, role } = await client.session()
  const beyond = [...new Set(steps.map(({ kind }) => kind))].filter((kind) => !hasRight(role, publisherOf(kind)))
  return Array.from(
    Map.groupBy(beyond, publisherOf),
    ([needed, kinds]) =>
      `Changing ${kinds.join(', ')} needs the role ${needed}, and the token "${name}" has the role ${role}`,
  )
}

/** What only the Worker can tell: block types that it lacks, and routes that its own pages hold. */
async function remoteObstacles(
  site: Site,
  { pages, types }: SiteReport,
  steps: Step[],
  client: AdminClient,
): Promise<string[]> {
  const { items } = v.parse(
    v.object({ items: v.array(v.object({ type: v.string() })) }),
    await (await client.send('GET', '/blocks')).json(),
  )
  const lacking = [...types].filter((type) => !items.some((known) => known.type === type))
  const isGoing = (name: string): boolean =>
    Boolean(findFile(site, 'pages', name)) || steps.some((step) => step.kind === 'pages' && step.name === name)
  const staying = (await client.list('pages')).filter(({ name }) => !isGoing(name))
  const owners = new Map(staying.map(({ name, route }) => [routeShape(route ?? ''), name]))
  return [
    ...lacking.map((type) => `The Worker has no block type "${type}". Deploy it first`),
    ...pages.flatMap(({ file, route }) =>
      owners.has(routeShape(route))
        ? [`${file}: on the Worker, the page "${owners.get(routeShape(route))}" has the route ${route}`]
        : [],
    ),
  ]
}
