import { Command } from '@commander-js/extra-typings'
import type { PlanSummary } from '../../render/plan/summary.ts'
import { loadBlocks } from '../load-blocks.ts'
import { blocksOption, originAddress, repeated, siteOption } from '../options.ts'
import { checkOrigin } from '../origin/check-origin.ts'
import { count, print, printable, printJson, UserError } from '../output.ts'
import { checkSite } from '../site/check-site.ts'
import { defaultModelFindings } from '../site/default-model.ts'
import { readSite } from '../site/read-site.ts'
import { formatFinding } from '../site/site-file.ts'

export const check = new Command('check')
  .description('Report every fault in a site folder, and what each page reads')
  .argument('[dir]', 'the same as --site')
  .addOption(siteOption)
  .addOption(blocksOption)
  .option(
    '--origin <url>',
    'also fetch each overlay’s page from this site, and report selectors that match nothing',
    originAddress,
  )
  .option('--path <path>', 'with --origin, a page to try for a route with params; repeatable', repeated)
  .option('--json', 'print the report as JSON')
  .action(async (dir, options) => {
    const folder = dir ?? options.site
    const site = await readSite(folder)
    await loadBlocks(folder, options.blocks)
    const { findings, pages, overlays } = await checkSite(site)
    if (options.path && !options.origin) throw new UserError('--path needs --origin')
    if (options.origin) findings.push(...(await checkOrigin(overlays, options.origin, options.path ?? [])))
    findings.push(...(await defaultModelFindings()))
    const errors = findings.filter(({ severity }) => severity === 'error').length
    if (errors > 0) process.exitCode = 1
    if (options.json) return printJson({ ok: errors === 0, findings, pages })
    for (const page of pages) print(printable(`${page.file}  ${formatSummary(page)}`))
    for (const finding of findings) print(printable(formatFinding(finding)))
    print(
      `${count(site.files.length, 'file')}, ${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}`,
    )
  })

export function formatSummary({ route, variables, undeclared, cache }: PlanSummary): string {
  const reads = variables.map(
    ({ name, origin, sources }) =>
      `${name} (${origin === 'context' || origin === 'audience' ? sources.join(', ') : origin})`,
  )
  if (undeclared.length > 0) reads.push(`anything, for lack of "reads" in: ${undeclared.join(', ')}`)
  return `${route}\n  reads: ${reads.join(', ') || 'nothing'}\n  cache: ${cache.control}; varies on ${cache.vary || 'nothing'}`
}
