import { SECOND } from '../core/async/time.ts'
import { readOptions } from '../core/logging/read-options.ts'
import { redact } from '../core/logging/redact.ts'
import { numberAt, type Properties } from '../core/values/values.ts'
import type { ChatRequest } from './chat-request.ts'
import { type ConnectionQueue, timeRequest } from './connection-queue.ts'
import { quotedForms } from './credentials.ts'
import { echo, isEcho } from './echo.ts'
import { type Endpoint, resolveEndpoint } from './endpoint.ts'
import { gatherAnswers } from './gather-answers.ts'
import { addUsage, type Completion, estimateTokens, NO_USAGE } from './messages.ts'
import { describeNetworkError } from './network-error.ts'
import { anthropic } from './protocols/anthropic.ts'
import { gemini } from './protocols/gemini.ts'
import { openai } from './protocols/openai.ts'
import type { Listener, Wire } from './protocols/protocol.ts'
import { NoResponseError, ProviderError } from './provider-error.ts'
import { readResponse } from './read-response.ts'
import { knownChanges, learnChange } from './refused-params.ts'
import { backoff, retry } from './retry.ts'
import { startsThinking, ThoughtSplitter } from './thoughts.ts'
import { UnusableAnswerError, wholeAnswers } from './whole-answers.ts'
import { extraHeaders, writeRequest } from './write-request.ts'

export type { ChatRequest }

export interface ChatOptions {
  /** The settings: keys, addresses and the `AI` binding. */
  env?: object
  signal?: AbortSignal
  /** Streams the answer, and takes its text piece by piece. Once it has been called, nothing is retried. */
  onText?: (text: string) => void
  /** Called if the text that `onText` has had turns out to be thoughts. The answer follows. */
  onRetract?: () => void
  /**
   * Streams the answer even without `onText`. It frees a connection sooner: a Worker can wait for only six responses'
   * headers at once.
   */
  stream?: boolean
  /** Called for each request that is sent, retries included. */
  onRequest?: () => void
  /** Receives all billed output: the answer, reasoning, tool calls and every choice. */
  onOutput?: (text: string) => void
  /** Called with each failure that another attempt follows. */
  onRetry?: (error: ProviderError) => void
  /** Told of parameters that were left out or added. */
  onWarning?: (message: string) => void
  /** @internal Shared by the calls of one Worker invocation. */
  connections?: ConnectionQueue
}

const PROTOCOLS = { openai, anthropic, gemini }
const REQUEST_KEYS = 'model messages params apiKey apiBase trustBase dropParams timeout retries deadline keepThoughts'
const OPTION_KEYS = 'env signal stream onText onRetract onRequest onOutput onRetry onWarning connections'
const MAX_CONTINUATIONS = 16
const LONGEST_MESSAGE = 500

/**
 * Asks a model. Each choice is a whole answer, with any thoughts in `reasoning_content`.
 * @throws ProviderError, or the reason of the signal.
 * @example
 * const { choices } = await chat(
 *   { model: 'openai/gpt-5-mini', messages: [{ role: 'user', content: 'Name a green tea.' }] },
 *   { env: process.env },
 * )
 */
export async function chat(asked: ChatRequest, given: ChatOptions = {}): Promise<Completion> {
  const request = readOptions(asked, REQUEST_KEYS, 'The request of chat, whose "params" go to the model')
  const options = readOptions(given, OPTION_KEYS, 'chat')
  return gatherAnswers(request, (one, isFirst) => complete(one, isFirst ? options : { ...options, onText: undefined }))
}

/** Makes one request, with its retries. It may give fewer than `n` choices. Its usage includes discarded answers. */
export async function complete(request: ChatRequest, options: ChatOptions): Promise<Completion> {
  const { model, messages, timeout = 120, retries = 2, deadline = (timeout + 60) * (retries + 1) } = request
  const { signal, connections, onText, onRetry } = options
  if (isEcho(model)) return echo(messages, onText, signal)
  let end = Date.now() + deadline * SECOND
  let isShown = false
  let discarded = NO_USAGE
  const show = (text: string): void => {
    isShown = true
    onText?.(text)
  }
  const attempt = (): Promise<Completion> => {
    const left = end - Date.now()
    const limit = left < timeout * SECOND ? deadline : timeout
    return timeRequest(
      {
        milliseconds: Math.min(left, timeout * SECOND),
        late: () => new ProviderError('temporary', `The provider did not finish within ${limit} s`),
        signal,
        connections,
        onSent(queued) {
          end += queued
        },
      },
      (timed, onHeaders) => askModel(request, { ...options, onText: onText && show }, timed, onHeaders),
    )
  }
  const delay = (error: unknown, count: number): number | undefined => {
    if (isShown || !(error instanceof ProviderError) || error.kind !== 'temporary') return undefined
    const wait = error.retryAfter === undefined ? backoff(count) : error.retryAfter * (1 + Math.random() / 10)
    if (Date.now() + wait >= end) return undefined
    if (error instanceof UnusableAnswerError) discarded = addUsage(discarded, error.usage)
    onRetry?.(error)
    return wait
  }
  const { choices, usage } = await retry(attempt, { retries, delay, signal })
  return { choices, usage: addUsage(usage, discarded) }
}

/** One attempt. A request that is refused for a parameter is changed and sent again, which costs no tokens. */
async function askModel(
  { model, messages, params = {}, dropParams = true, keepThoughts, ...target }: ChatRequest,
  { env = {}, stream, onText, onRetract, onOutput, onRequest, onWarning }: ChatOptions,
  signal: AbortSignal,
  onHeaders: () => void,
): Promise<Completion> {
  const resolved = resolveEndpoint({ model, ...target }, env)
  const post: Endpoint['post'] = (...parts) => {
    onRequest?.()
    return resolved.post(...parts).finally(onHeaders)
  }
  const endpoint = { ...resolved, post }
  const { protocol } = endpoint.provider
  const thinking = { keepThoughts, startsThinking: protocol === 'openai' && startsThinking(model, env) }
  const live = onText && new ThoughtSplitter({ ...thinking, onText, onRetract })
  const listener: Listener = (text, kind) => {
    if (!text) return
    onOutput?.(text)
    if (kind === 'answer') live?.push(text)
    if (kind === 'reasoning') live?.noteReasoning()
  }
  const secrets = [endpoint.key ?? '', ...Object.values(extraHeaders(params)).flatMap(quotedForms)]

  const sendWith = async (changes: Properties): Promise<Completion> => {
    const call = { endpoint, messages, params: { ...params, ...changes }, stream: Boolean(stream || onText) }
    const wire = writeRequest(PROTOCOLS[protocol], call)
    const dropped = [...wire.dropped, ...Object.keys(changes).filter((key) => changes[key] === undefined)].join(', ')
    if (dropped && !dropParams)
      throw new ProviderError('request', `${model} does not take: ${dropped}. Remove that, or set drop_params`)
    try {
      const completion = await send(endpoint, wire, listener, secrets, signal)
      if (dropped) onWarning?.(`Left out, because ${model} does not take it: ${dropped}`)
      if (changes.reasoning_effort) onWarning?.(`${model} takes tools only without reasoning, so that was turned off`)
      return completion
    } catch (error) {
      const more = learnChange(endpoint, params, changes, error)
      if (!more) throw error
      return sendWith(more)
    }
  }
  const sent = await sendWith(knownChanges(endpoint, params))
  // The choice that was streamed cannot be replaced by another.
  if (live && sent.choices.length > 1) wholeAnswers({ ...sent, choices: sent.choices.slice(0, 1) }, thinking)
  const completion = wholeAnswers(sent, thinking)
  live?.end(sent.choices[0]?.finish_reason === 'length')
  return completion
}

async function send(
  endpoint: Endpoint,
  { path, headers = {}, body }: Wire,
  listener: Listener,
  secrets: string[],
  signal: AbortSignal,
): Promise<Completion> {
  let written = ''
  let hasResponded = false
  const reader = PROTOCOLS[endpoint.provider.protocol].reader((text, kind) => {
    written += text
    listener(text, kind)
  })
  try {
    let more: Properties | undefined = {}
    for (let round = 0; more && round <= MAX_CONTINUATIONS; round++) {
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
    throw toSafeError(error, endpoint, secrets, hasResponded)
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

function toSafeError(error: unknown, { withheld }: Endpoint, secrets: string[], hasResponded: boolean): ProviderError {
  // Providers quote a key that they refuse. It is redacted before truncating, which could otherwise leave half of it.
  const safe = (message: string): string => redact(message, secrets).slice(0, LONGEST_MESSAGE)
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
