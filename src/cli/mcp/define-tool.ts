import type { CallToolResult, McpServer, ToolAnnotations } from '@modelcontextprotocol/server'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import type * as v from 'valibot'
import { describeFault, messageOf } from '../../core/faults/errors.ts'
import { type AdminClient, Refused } from '../admin-client.ts'

interface Definition<TInput> {
  name: string
  title: string
  description: string
  /** Without them, the tool only reads. */
  annotations?: ToolAnnotations
  input: v.GenericSchema<unknown, TInput>
  /** Text is answered as it is, and anything else as JSON. What it throws is a tool error. */
  run(input: TInput, client: AdminClient): Promise<unknown>
}

/** Adds a tool to a server. */
export type Tool = (server: McpServer, client: AdminClient) => void

export function defineTool<TInput>({ name, title, description, annotations, input, run }: Definition<TInput>): Tool {
  const config = {
    title,
    description,
    inputSchema: toStandardJsonSchema(input),
    annotations: { readOnlyHint: true, openWorldHint: false, ...annotations },
  }
  return (server, client) => {
    const answer = (text: string): CallToolResult => ({ content: [{ type: 'text', text: client.withoutToken(text) }] })
    server.registerTool(name, config, async (given: TInput) => {
      try {
        const result = await run(given, client)
        return answer(typeof result === 'string' ? result : JSON.stringify(result))
      } catch (error) {
        return { ...answer(describeError(error)), isError: true }
      }
    })
  }
}

/** A refusal has a line for each fault, which starts with its path. */
function describeError(error: unknown): string {
  const faults = error instanceof Refused ? error.faults.map(describeFault) : []
  return [messageOf(error), ...faults.filter((line) => line !== messageOf(error))].join('\n')
}
