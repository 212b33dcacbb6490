import { Option } from '@commander-js/extra-typings'
import { AdminClient } from './admin-client.ts'
import { readSettings } from './dev/settings.ts'
import { UserError } from './output.ts'

export const urlOption = new Option('--url <url>', 'the Worker; its token comes from EDGEBLOCKS_TOKEN')
  .env('EDGEBLOCKS_URL')
  .default('http://127.0.0.1:8787')

/** A client for the Worker that a command names. The token is no flag, so that it stays out of shell history. */
export function connect(url: string): AdminClient {
  const address = URL.parse(url)
  const isLocal = ['127.0.0.1', 'localhost', '[::1]'].includes(address?.hostname ?? '')
  if (address?.protocol !== 'https:' && !(isLocal && address?.protocol === 'http:'))
    throw new UserError(`${url} is not an https URL, so the token is not sent to it`)
  const token = readSettings().EDGEBLOCKS_TOKEN
  if (!token) throw new UserError('Set EDGEBLOCKS_TOKEN to the admin token of that Worker')
  return new AdminClient(url, token)
}
