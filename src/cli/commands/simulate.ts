import { setTimeout as sleep } from 'node:timers/promises'
import { Command, InvalidArgumentError, Option } from '@commander-js/extra-typings'
import pMap from 'p-map'
import type { ExperimentReport, ListedExperiment } from '../../api/experiments.ts'
import { SECOND } from '../../core/async/time.ts'
import { unknownName } from '../../core/faults/suggest.ts'
import { NO_COUNTERS } from '../../experiments/model/goal.ts'
import { totalOf } from '../../experiments/statistics/periods.ts'
import type { AdminClient } from '../admin-client.ts'
import { findDev } from '../dev/dev-access.ts'
import { fireTick } from '../dev/ticker.ts'
import { formatReport } from '../experiments/format-report.ts'
import { type Simulation, visit } from '../experiments/made-up-visitor.ts'
import { chooseExperiment, readExperiments, readReport } from '../experiments/read-experiments.ts'
import { repeated, wholeNumber } from '../options.ts'
import { count, oneLine, print, printJson, report, UserError } from '../output.ts'
import { LOCAL_URL } from '../remote.ts'

const AT_ONCE = 16
const COUNTING_TIME = 10 * SECOND

export const simulate = new Command('simulate')
  .description('Send made-up visitors to an experiment on "edgeblocks dev", and show its results')
  .argument('[key]', 'the experiment, if there are several')
  .addOption(new Option('--rate <variant=share>', 'the share of its visitors who convert; repeatable').argParser(rates))
  .option('--base-rate <share>', 'the rate of every other variant', share, 0.2)
  .option('--visitors <n>', 'how many to send', wholeNumber(1), 2000)
  .option('--batch <n>', 'how many to send between two moves of the traffic', wholeNumber(1), 1500)
  .option('--path <path>', 'the page to visit, by default that of the experiment; repeatable', repeated)
  // Not EDGEBLOCKS_URL, which names a deployed Worker as a rule.
  .option('--url <url>', 'where "edgeblocks dev" listens', LOCAL_URL)
  .option('--json', 'print JSON')
  .action(async (named, { rate = new Map<string, number>(), baseRate, visitors, batch, path, url, json }) => {
    const client = await findDev(url)
    if (!client)
      throw new UserError(
        `Made-up visitors go only to an "edgeblocks dev" that was started in this folder, and none is at ${url}. Start it, or give its address with --url`,
      )
    const experiment = chooseExperiment(await readExperiments(client), named)
    const { key, optimise } = experiment
    const simulation = simulationOf(experiment, rate, baseRate)
    const pages = (path ?? [await routeOf(experiment, client)]).map((one) => pageAt(one, client.url))
    let counted = totalOf(experiment.variants).visitors
    let tookPart = 0
    report(`Sending ${count(visitors, 'made-up visitor')} to ${pages.map(({ pathname }) => pathname).join(', ')}`)
    for (let sent = 0; sent < visitors; ) {
      const turns = Array.from({ length: Math.min(batch, visitors - sent) }, () => pages[sent++ % pages.length] ?? [])
      const outcomes = await pMap(turns.flat(), (page) => visit(page, simulation), { concurrency: AT_ONCE })
      const enrolled = outcomes.filter(Boolean).length
      tookPart += enrolled
      const { summary, variants } = await whenCounted(client, key, counted + enrolled)
      counted = totalOf(variants).visitors
      if (optimise) await fireTick(client.url)
      if (sent < visitors) report(oneLine(`After ${count(sent, 'visitor')}: ${summary}`))
    }
    if (tookPart === 0)
      throw new UserError(
        `No visitor took part in "${oneLine(key)}". The page may show it only to some, or need consent or an id of your own`,
      )
    if (tookPart < visitors) report(`${count(visitors - tookPart, 'visitor')} did not take part`)
    const result = await readReport(client, key)
    if (json) printJson(result)
    else print(formatReport(result))
  })

function share(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= 1) return Number(text)
  throw new InvalidArgumentError('Expected a share from 0 to 1, such as 0.12.')
}

function rates(text: string, earlier: Map<string, number> | undefined): Map<string, number> {
  const equals = text.lastIndexOf('=')
  if (equals < 1) throw new InvalidArgumentError('Expected variant=share, such as gentle=0.12.')
  return new Map(earlier).set(text.slice(0, equals), share(text.slice(equals + 1)))
}

function simulationOf(experiment: ListedExperiment, given: Map<string, number>, baseRate: number): Simulation {
  const { key, goal, variants, waiting, warnings } = experiment
  if (!goal) throw new UserError(oneLine(`"${key}" has no goal, so nothing would be counted`))
  if (warnings.includes(NO_COUNTERS)) throw new UserError(NO_COUNTERS)
  const names = variants.map(({ name }) => name)
  for (const name of given.keys()) {
    if (waiting.some((one) => one.name === name))
      throw new UserError(`"${name}" waits for approval, so no visitor sees it. See "edgeblocks experiments"`)
    if (!names.includes(name)) throw new UserError(oneLine(unknownName('variant', name, names)))
  }
  if (given.size === 0)
    report(
      oneLine(`No --rate is given, so all variants convert alike and none should win. They are: ${names.join(', ')}`),
    )
  return { key, goal, rateOf: (variant) => given.get(variant) ?? baseRate }
}

async function routeOf({ key, documents }: ListedExperiment, client: AdminClient): Promise<string> {
  const names = documents.filter(({ kind }) => kind === 'pages').map(({ name }) => name)
  const found = (await client.list('pages')).find(
    ({ name, route }) => names.includes(name) && !/[:*]/.test(route ?? '*'),
  )
  if (found?.route) return found.route
  throw new UserError(oneLine(`"${key}" is in a partial, or on a route with params. Name a page with --path`))
}

/** As JSON, which names the variant, and which an overlay gives without asking the origin. */
function pageAt(path: string, dev: string): URL {
  const page = URL.parse(path, dev)
  if (page?.origin !== dev) throw new UserError(`--path takes a path such as /pricing, and "${path}" is none`)
  page.searchParams.set('_format', 'json')
  return page
}

/** Visitors are counted after their responses, so the results are a moment behind. */
async function whenCounted(client: AdminClient, key: string, visitors: number): Promise<ExperimentReport> {
  const deadline = Date.now() + COUNTING_TIME
  for (;;) {
    await sleep(SECOND / 5)
    const result = await readReport(client, key)
    const missing = visitors - totalOf(result.variants).visitors
    if (missing > 0 && Date.now() < deadline) continue
    if (missing > 0) report(`warning: The results lack ${count(missing, 'visitor')}. Was a variant changed meanwhile?`)
    return result
  }
}
