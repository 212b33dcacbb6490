import { randomBytes } from 'node:crypto'
import { Command } from '@commander-js/extra-typings'
import { ECHO, isEcho } from '../../providers/echo.ts'
import { AdminClient } from '../admin-client.ts'
import { shareToken } from '../dev/dev-access.ts'
import { LiveReload } from '../dev/live-reload.ts'
import { configuredModel, startLocalWorker } from '../dev/local-worker.ts'
import { startProxy } from '../dev/proxy.ts'
import { Publisher } from '../dev/publisher.ts'
import { readSettings } from '../dev/settings.ts'
import { Ticker } from '../dev/ticker.ts'
import { originAddress, siteOption, wholeNumber } from '../options.ts'
import { print, report } from '../output.ts'
import { readSite } from '../site/read-site.ts'

const ECHO_NOTICE = `No model is set, so the stand-in "echo" streams each prompt back.
For a real one, put EDGEBLOCKS_MODEL=provider/name and its key (such as OPENAI_API_KEY) in .dev.vars.`

export const dev = new Command('dev')
  .description('Run the Worker on this machine, and publish the site folder to it on every save')
  .addOption(siteOption)
  .option('--port <n>', 'the port on 127.0.0.1', wholeNumber(0, 65535), 8787)
  .option('--state <dir>', 'where local KV and Durable Objects are kept', '.wrangler/state')
  .option('--origin <url>', 'a site to stand in front of, which gets every path that no page claims', originAddress)
  .action(async ({ site, port, state, origin }) => {
    // Fails before the slow start if there is no such folder.
    await readSite(site)
    const settings = readSettings()
    const madeUp = randomBytes(24).toString('base64url')
    const token = settings.EDGEBLOCKS_TOKEN ?? madeUp
    const model = settings.EDGEBLOCKS_MODEL ?? (await configuredModel()) ?? ECHO
    const reload = new LiveReload()
    const ticker = new Ticker()
    const proxy = await startProxy(port, reload, ticker, madeUp)
    shareToken(proxy.url, madeUp)
    const worker = await startLocalWorker(state, {
      ...settings,
      ...(origin && { EDGEBLOCKS_ORIGIN: origin }),
      EDGEBLOCKS_MODEL: model,
      EDGEBLOCKS_TOKEN: token,
      EDGEBLOCKS_DEV_TOKEN: madeUp,
      // There is one host here, whatever the deployed Worker has.
      EDGEBLOCKS_ADMIN_HOST: '',
    })
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.once(signal, () => worker.stop().finally(() => process.exit()))
    }
    const publisher = new Publisher(site, new AdminClient(worker.url, token), () => reload.notify())
    await publisher.start()
    proxy.forwardTo(worker.url)
    ticker.start(worker.url)
    worker.onReload(() => publisher.noteNewCode())
    if (isEcho(model)) report(ECHO_NOTICE)
    if (!settings.EDGEBLOCKS_TOKEN) print(`Admin token for this run: ${token}`)
    // A fragment is never sent, so it reaches no log and no Referer.
    print(`Studio: ${proxy.url}/_studio#token=${madeUp}`)
    print(`Ready on ${proxy.url}`)
  })
