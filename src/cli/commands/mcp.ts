import { Command } from '@commander-js/extra-typings'
import { connect, urlOption } from '../remote.ts'

export const mcp = new Command('mcp')
  .description('Let an assistant read a Worker’s site and save drafts: an MCP server on standard input and output')
  .argument('[url]', 'the same as --url')
  .addOption(urlOption)
  .action(async (url, options) => {
    const client = await connect(url ?? options.url)
    // Loaded here, so that no other command waits for the library.
    const { serveMcp } = await import('../mcp/serve-mcp.ts')
    serveMcp(client)
  })
