import { listAt, own, type Properties, textAt } from '../../core/values.ts'

export class ConnectorError extends Error {
  override name = 'ConnectorError'
}

export class ConnectorHTTPError extends ConnectorError {
  override name = 'ConnectorHTTPError'
  readonly url: string
  readonly status_code: number
  /** The first 500 characters. */
  readonly body: string

  constructor(url: string, status: number, body: string) {
    super(`${url} answered ${status}: ${body.slice(0, 500)}`)
    this.url = url
    this.status_code = status
    this.body = body.slice(0, 500)
  }
}

/** A message to or from an agent, with null for what is unknown. */
export type AgentMessage = {
  role: string
  content: unknown
  name: unknown
  id: string
  tool_calls: unknown[] | null
  tool_call_id: unknown
  attachments: null
}

export interface AgentRequest {
  url: string
  apiKey: string | undefined
  messages: AgentMessage[]
  sessionId: string
  /** The block's `connector_kwargs`. */
  options: Properties
  /** Posts JSON with the block's time limit and retries, and gives the object that comes back. */
  post(url: string, body: Properties, headers: Record<string, string | undefined>): Promise<Properties>
  warn(message: string): void
}

/** Speaks to one kind of agent server. */
export type Connector = (request: AgentRequest) => Promise<{ messages: AgentMessage[]; sessionId?: string }>

export function agentMessage(fields: Properties): AgentMessage {
  const calls = listAt(fields, 'tool_calls')
  return {
    role: textAt(fields, 'role') ?? 'user',
    content: own(fields, 'content') ?? '',
    name: fields.name ?? null,
    id: crypto.randomUUID(),
    tool_calls: calls.length > 0 ? calls : null,
    tool_call_id: fields.tool_call_id ?? null,
    attachments: null,
  }
}

export function toolCall(id: unknown, name: unknown, input: unknown): Properties & { id: unknown } {
  const given = typeof input === 'string' ? input : JSON.stringify(input ?? {})
  return { id: id ?? `call_${crypto.randomUUID()}`, type: 'function', function: { name: name ?? '', arguments: given } }
}

export function lastUserContent({ messages }: AgentRequest): unknown {
  const message = messages.findLast(({ role, content }) => role === 'user' && content)
  if (!message) throw new ConnectorError('There is no user message with content to send')
  return message.content
}
