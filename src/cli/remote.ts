import { Option } from '@commander-js/extra-typings'
import { AdminClient } from './admin-client.ts'
import { findDev, isLoopback } from './dev/dev-access.ts'
import { readSettings } from './dev/settings.ts'
import { UserError } from './output.ts'

export const LOCAL_URL = 'http://127.0.0.1:8787'

export const urlOption = new Option('--url <url>', 'the Worker; its token comes from EDGEBLOCKS_TOKEN')
  .env('EDGEBLOCKS_URL')
  .default(LOCAL_URL)

/** A client for the Worker that a command names. The token is no flag, so that it stays out of shell history. */
export async function connect(url: string): Promise<AdminClient> {
  const address = URL.parse(url)
  if (!address || (address.protocol !== 'https:' && !isLoopback(address)))
    throw new UserError(`${url} is not an https URL, so the token is not sent to it`)
  const token = readSettings().EDGEBLOCKS_TOKEN
  const client = token ? new AdminClient(url, token) : await findDev(url)
  if (client) return client
  const orDev = isLoopback(address) ? ', or start "edgeblocks dev" in this folder' : ''
  throw new UserError(`Set EDGEBLOCKS_TOKEN to a token of that Worker${orDev}`)
}
