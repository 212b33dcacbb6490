import { numberAt } from '../../core/values.ts'
import { type ChatOptions, type ChatRequest, chat } from '../../providers/chat.ts'
import { isEcho } from '../../providers/echo.ts'
import { type Completion, estimateTokens, totalTokens } from '../../providers/messages.ts'
import { ProviderError } from '../../providers/provider-error.ts'
import { type StoreEnv, tokenBudget } from '../env.ts'

// Reserved at a time for an answer that has no limit of its own.
const PORTION = 1024

/** Asks a model, with its tokens reserved beforehand. An answer with no limit reserves more as it grows, or is cut. */
export async function budgetedChat(
  request: ChatRequest,
  env: StoreEnv,
  visitor: string,
  { signal, onText }: ChatOptions,
): Promise<Completion> {
  if (isEcho(request.model)) return chat(request, { signal, onText })
  const { messages, params } = request
  const input = estimateTokens(JSON.stringify([messages, params?.tools, params?.response_format]))
  const limit = numberAt(params, 'max_completion_tokens') ?? numberAt(params, 'max_tokens')
  const held: { day: number; tokens: number }[] = []
  const reserve = async (tokens: number, who?: string): Promise<void> => {
    const answer = await tokenBudget(env).reserve(tokens, who)
    if ('denied' in answer) throw new ProviderError('quota', answer.denied)
    held.push({ day: answer.day, tokens })
  }

  let allowance = Math.ceil(Math.max(limit ?? PORTION, 1) * Math.max(numberAt(params, 'n') ?? 1, 1))
  await reserve(input + allowance, visitor)
  const cut = new AbortController()
  let output = 0
  let used: number | undefined
  let toppingUp = Promise.resolve()
  const watch = (text: string): void => {
    output += estimateTokens(text)
    while (limit === undefined && output > allowance - PORTION / 4) {
      allowance += PORTION
      toppingUp = toppingUp.then(() => reserve(PORTION)).catch((error: unknown) => cut.abort(error))
    }
    onText?.(text)
  }
  try {
    const completion = await chat(request, {
      env,
      onText: watch,
      signal: AbortSignal.any([cut.signal, ...(signal ? [signal] : [])]),
    })
    used = totalTokens(completion.usage)
    return completion
  } catch (error) {
    // A call that was turned away cost nothing. One that was dropped may be billed for its prompt and what it wrote.
    if (output === 0 && error instanceof ProviderError && (error.status !== undefined || error.kind === 'request'))
      used = 0
    throw error
  } finally {
    await toppingUp
    const reserved = held.reduce((sum, { tokens }) => sum + tokens, 0)
    await tokenBudget(env).settle(held[0]?.day ?? 0, (used ?? input + output) - reserved)
  }
}
