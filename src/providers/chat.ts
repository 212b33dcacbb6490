import { redact } from '../core/redact.ts'
import { SECOND, withTimeout } from '../core/time.ts'
import { numberAt, omit, type Properties } from '../core/values.ts'
import { echo, isEcho } from './echo.ts'
import { type Endpoint, resolveEndpoint, type Target } from './endpoint.ts'
import { addUsage, type Completion, estimateTokens, type Message } from './messages.ts'
import { describeNetworkError } from './network-error.ts'
import { anthropic } from './protocols/anthropic.ts'
import { gemini } from './protocols/gemini.ts'
import { openai } from './protocols/openai.ts'
import type { Listener, Wire } from './protocols/protocol.ts'
import { NoResponseError, ProviderError } from './provider-error.ts'
import { findProvider } from './providers.ts'
import { readResponse } from './read-response.ts'
import { backoff, retry } from './retry.ts'

export interface ChatRequest extends Target {
  messages: readonly Message[]
  /** In OpenAI's terms, such as `max_tokens`, `tools` or `n`. Only these are sent. */
  params?: Properties
  /** Whether to leave out the parameters that the provider does not know, instead of failing. True by default. */
  dropParams?: boolean
  /** Seconds for one attempt; 120 by default. */
  timeout?: number
  /** Further attempts after a temporary failure; 2 by default. */
  retries?: number
  /** Seconds for all attempts and the waits between; by default a minute more than `timeout` for each attempt. */
  deadline?: number
}

export interface ChatOptions {
  /** The settings: keys, addresses and the `AI` binding. */
  env?: object
  signal?: AbortSignal
  /** Streams the answer, and takes its text piece by piece. Once it has been called, nothing is retried. */
  onText?: (text: string) => void
  /** Streams the answer with nobody watching. A Worker can only wait for six responses to begin at once. */
  stream?: boolean
  /** Called for each request that is sent, retries included. */
  onRequest?: () => void
  /** Takes all that the model writes, and so all that is billed: reasoning, tool calls and every choice. */
  onOutput?: (text: string) => void
  /** Called with each failure that another attempt follows. */
  onRetry?: (error: ProviderError) => void
}

const PROTOCOLS = { openai, anthropic, gemini }
const MOST_CONTINUATIONS = 16
const LONGEST_MESSAGE = 500

/**
 * Asks a model.
 * @throws ProviderError, or the reason of the signal.
 */
export async function chat(request: ChatRequest, options: ChatOptions = {}): Promise<Completion> {
  const calls = splitRequest(request).map((one, index) =>
    complete(one, index === 0 ? options : { ...options, onText: undefined }),
  )
  return joinCompletions(await Promise.all(calls))
}

/** The requests that it takes to get `n` answers: one, or `n` where the provider has no such parameter. */
export function splitRequest(request: ChatRequest): ChatRequest[] {
  const n = numberAt(request.params, 'n') ?? 1
  if (n > 1 && !isEcho(request.model) && findProvider(request.model).provider.hasN) return [request]
  return Array.from({ length: Math.max(n, 1) }, () => ({ ...request, params: omit(request.params ?? {}, ['n']) }))
}

export function joinCompletions(completions: Completion[]): Completion {
  return {
    choices: completions.flatMap(({ choices }) => choices),
    usage: completions.map(({ usage }) => usage).reduce(addUsage),
  }
}

async function complete(
  request: ChatRequest,
  { env = {}, signal, onText, stream, onRequest, onOutput, onRetry }: ChatOptions,
): Promise<Completion> {
  const { model, messages, timeout = 120, retries = 2, deadline = (timeout + 60) * (retries + 1) } = request
  if (isEcho(model)) return echo(messages, onText, signal)
  const resolved = resolveEndpoint(request, env)
  const post: Endpoint['post'] = (...parts) => {
    onRequest?.()
    return resolved.post(...parts)
  }
  const endpoint = { ...resolved, post }
  const wire = write(request, endpoint, Boolean(stream || onText))
  const late = (seconds: number) => (): Error =>
    new ProviderError('temporary', `The provider did not finish within ${seconds} s`)
  const end = Date.now() + deadline * SECOND
  let shown = false
  const show: Listener = (text, isAnswer) => {
    if (!text) return
    onOutput?.(text)
    if (!isAnswer || !onText) return
    shown = true
    onText(text)
  }
  const delay = (error: unknown, attempt: number): number | undefined => {
    if (shown || !(error instanceof ProviderError) || error.kind !== 'temporary') return undefined
    const wait = error.retryAfter === undefined ? backoff(attempt) : error.retryAfter * (1 + Math.random() / 10)
    if (Date.now() + wait >= end) return undefined
    onRetry?.(error)
    return wait
  }
  return withTimeout(deadline * SECOND, late(deadline), signal, (overall) =>
    retry(() => withTimeout(timeout * SECOND, late(timeout), overall, (one) => send(endpoint, wire, show, one)), {
      retries,
      delay,
      signal: overall,
    }),
  )
}

function write(
  { model, messages, params = {}, dropParams = true }: ChatRequest,
  endpoint: Endpoint,
  stream: boolean,
): Wire {
  const given = Object.fromEntries(Object.entries(params).filter(([, value]) => value !== null && value !== undefined))
  const unsent = [
    'model',
    'messages',
    'stream',
    'stream_options',
    ...(given.max_completion_tokens ? ['max_tokens'] : []),
  ]
  const wire = PROTOCOLS[endpoint.provider.protocol].write({ endpoint, messages, params: omit(given, unsent), stream })
  if (!dropParams && wire.dropped.length > 0) {
    throw new ProviderError(
      'request',
      `${model} does not take: ${wire.dropped.join(', ')}. Remove that, or set drop_params`,
    )
  }
  return wire
}

async function send(
  endpoint: Endpoint,
  { path, headers = {}, body }: Wire,
  listener: Listener,
  signal: AbortSignal,
): Promise<Completion> {
  let written = ''
  let hasResponded = false
  const reader = PROTOCOLS[endpoint.provider.protocol].reader((text, isAnswer) => {
    written += text
    listener(text, isAnswer)
  })
  try {
    let more: Properties | undefined = {}
    for (let round = 0; more && round <= MOST_CONTINUATIONS; round++) {
      const response = await endpoint.post(path, headers, { ...body, ...more }, signal)
      hasResponded = true
      await readResponse(
        response,
        reader,
        endpoint.provider.filtersLate ? Number.POSITIVE_INFINITY : numberAt(body, 'n'),
      )
      more = reader.continuation?.()
    }
  } catch (error) {
    signal.throwIfAborted()
    throw explain(error, endpoint, hasResponded)
  }
  const choices = reader.choices()
  if (!choices) throw new ProviderError('temporary', 'The answer stopped before it was finished')
  return {
    choices,
    usage: reader.usage ?? {
      input_tokens: estimateTokens(JSON.stringify(body)),
      output_tokens: estimateTokens(written),
    },
  }
}

function explain(error: unknown, { key = '', withheld }: Endpoint, hasResponded: boolean): ProviderError {
  // Providers quote a key that they refuse. It is hidden before the cut, which could leave half of it.
  const safe = (message: string): string => redact(message, [key]).slice(0, LONGEST_MESSAGE)
  if (!(error instanceof ProviderError)) {
    const message = safe(`The connection to the provider failed: ${describeNetworkError(error)}`)
    return hasResponded ? new ProviderError('temporary', message) : new NoResponseError(message)
  }
  const advice =
    withheld && (error.status === 401 || error.status === 403)
      ? `. ${withheld} was not sent, because api_base comes from the flow. If you trust that address, give it with --api-base, setModelConfig or EDGEBLOCKS_API_BASE instead`
      : ''
  return new ProviderError(error.kind, safe(error.message) + advice, error.status, error.retryAfter)
}
