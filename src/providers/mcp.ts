import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { messageOf } from '../core/errors.ts'
import { isRecord, type Properties, tryParseJson } from '../core/values.ts'
import type { ToolCall } from './messages.ts'

/** A connection to an MCP server, with its tools as a model takes them. */
export interface Toolbox {
  tools: Properties[]
  /** The JSON to show the model. A failure is for the model to see, so this does not throw. */
  call(call: ToolCall): Promise<string>
}

/** Connects over streamable HTTP, in whichever generation of the protocol the server speaks, for the length of `work`. */
export async function withToolbox<T>(
  url: string,
  headers: Record<string, string>,
  signal: AbortSignal,
  work: (toolbox: Toolbox) => Promise<T>,
): Promise<T> {
  const client = new Client({ name: 'edgeblocks', version: '1' }, { versionNegotiation: { mode: 'auto' } })
  const transport = new StreamableHTTPClientTransport(new URL(url), { requestInit: { headers, redirect: 'manual' } })
  try {
    await client.connect(transport, { signal })
    const { tools } = await client.listTools(undefined, { signal })
    return await work({
      tools: tools.map(({ name, description = '', inputSchema }) => ({
        type: 'function',
        function: { name, description, parameters: inputSchema },
      })),
      async call({ function: { name, arguments: json } }) {
        const given = tryParseJson(json)
        try {
          return JSON.stringify(
            (await client.callTool({ name, arguments: isRecord(given) ? given : {} }, { signal })).content,
          )
        } catch (error) {
          signal.throwIfAborted()
          return JSON.stringify({ error: messageOf(error) })
        }
      },
    })
  } finally {
    // A server need not support ending a session.
    await transport.terminateSession().catch(() => undefined)
    await client.close()
  }
}
