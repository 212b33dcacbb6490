import { Command, Option } from '@commander-js/extra-typings'
import { type AdminClient, Refused } from '../admin-client.ts'
import { formatReport } from '../experiments/format-report.ts'
import { improve } from '../experiments/improve.ts'
import {
  chooseExperiment,
  experimentPath,
  NO_EXPERIMENT,
  readExperiments,
  readReport,
} from '../experiments/read-experiments.ts'
import { repeated } from '../options.ts'
import { count, oneLine, print, printable, printJson, report, UserError } from '../output.ts'
import { connect, urlOption } from '../remote.ts'

export const experiments = new Command('experiments')
  .description('Show the results of the experiments on a running Worker, and approve new variants')
  .argument('[key]', 'one experiment; by default all')
  .addOption(urlOption)
  .option('--approve <variant>', 'let visitors see a variant that waits, by its name or id; repeatable', repeated)
  .option('--improve', 'run the schedule over this experiment now')
  .option('--json', 'print JSON')
  .addOption(new Option('--csv', 'print CSV').conflicts('json'))
  .action(async (named, options) => {
    const client = await connect(options.url)
    const all = await readExperiments(client)
    if (named === undefined && !options.approve && !options.improve && !options.csv) {
      if (options.json) return printJson(all)
      if (all.length === 0) return report(NO_EXPERIMENT)
      const reports = await Promise.all(all.map((one) => (one.segment ? readReport(client, one.key) : one)))
      return print(reports.map(formatReport).join('\n\n\n'))
    }
    const { key } = chooseExperiment(all, named)
    if (options.approve) await approve(client, key, options.approve)
    if (options.improve) await improve(client, key)
    if (options.json) return printJson(await readReport(client, key))
    if (!options.csv) return print(formatReport(await readReport(client, key)))
    const csv = await (await client.send('GET', `${experimentPath(key)}?format=csv`)).text()
    // Only a terminal needs control characters removed.
    process.stdout.write(process.stdout.isTTY ? printable(csv.replaceAll('\r\n', '\n')) : csv)
  })

async function approve(client: AdminClient, key: string, variants: string[]): Promise<void> {
  try {
    await (await client.send('POST', `${experimentPath(key)}/approve`, JSON.stringify({ variants }))).arrayBuffer()
  } catch (error) {
    if (!(error instanceof Refused)) throw error
    throw new UserError([...error.faults.map(({ message }) => oneLine(message)), 'Nothing was approved.'].join('\n'))
  }
  report(`Approved ${count(variants.length, 'variant')}`)
}
