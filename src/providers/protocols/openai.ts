import { dig, isRecord, listAt, numberAt, omit, own, type Properties, setOwn, textAt } from '../../core/values.ts'
import { type Choice, contentText, type ToolCall, type Usage } from '../messages.ts'
import { ProviderError, toProviderError } from '../provider-error.ts'
import type { Listener, Protocol, Reader } from './protocol.ts'

const FINISH_REASONS = new Map([
  ['eos', 'stop'],
  ['eos_token', 'stop'],
  ['stop_sequence', 'stop'],
  ['end_turn', 'stop'],
  ['model_length', 'length'],
  ['function_call', 'tool_calls'],
])
const FAILED = ['error', 'insufficient_system_resource']
const HANDLED = ['role', 'content', 'tool_calls', 'reasoning_content']

/** OpenAI's chat completions, and the many servers that follow it loosely. */
export const openai: Protocol = {
  write({ endpoint: { provider, name, isOwnServer }, messages, params, stream }) {
    const named = Object.entries(params).map(([key, value]) => ({
      key,
      sent: textAt(provider.rename, key) ?? key,
      value,
    }))
    // Nobody can say what an unknown server behind `openai/` takes, so it gets everything.
    const isKnown = ({ sent }: { sent: string }): boolean =>
      !provider.unsupported?.includes(sent) && !(isOwnServer && provider.only && !provider.only.includes(sent))
    const unsent = provider.noReasoningBack ? ['reasoning_content'] : []
    const body: Properties = {
      ...Object.fromEntries(named.filter(isKnown).map(({ sent, value }) => [sent, value])),
      model: name,
      // A reply that is sent back has `tool_calls: null`, which some servers refuse.
      messages: messages.map((message) =>
        omit(message, message.tool_calls === null ? [...unsent, 'tool_calls'] : unsent),
      ),
    }
    if (stream) body.stream = true
    if (stream && !provider.noStreamOptions) body.stream_options = { include_usage: true }
    return { path: '/chat/completions', body, dropped: named.filter((entry) => !isKnown(entry)).map(({ key }) => key) }
  },
  reader: (listener) => new OpenAiReader(listener),
}

interface Draft {
  content: string | null
  reasoning: string | undefined
  calls: Map<number, ToolCall>
  others: Properties
  finish: string | undefined
}

class OpenAiReader implements Reader {
  usage: Usage | undefined
  readonly #drafts = new Map<number, Draft>()
  readonly #listener: Listener

  constructor(listener: Listener) {
    this.#listener = listener
  }

  read(event: unknown): void {
    const stopped = dig(event, ['x_groq', 'error'])
    if (stopped) throw toProviderError({ error: stopped })
    const usage = own(event, 'usage') ?? dig(event, ['x_groq', 'usage'])
    const input_tokens = numberAt(usage, 'prompt_tokens')
    if (input_tokens !== undefined)
      this.usage = { input_tokens, output_tokens: numberAt(usage, 'completion_tokens') ?? 0 }
    listAt(event, 'choices').forEach((choice, position) => {
      if (own(choice, 'error')) throw toProviderError(choice)
      const index = numberAt(choice, 'index') ?? position
      const draft = this.#add(index, own(choice, 'delta') ?? own(choice, 'message'))
      const finish = textAt(choice, 'finish_reason')
      if (finish && FAILED.includes(finish)) throw new ProviderError('temporary', `The provider gave up: ${finish}`)
      if (finish) draft.finish = FINISH_REASONS.get(finish) ?? finish
    })
    // Some models of Workers AI answer in a form of their own.
    if (isRecord(event) && 'response' in event && !('choices' in event)) {
      const tool_calls = listAt(event, 'tool_calls').map((call) => (own(call, 'function') ? call : { function: call }))
      this.#add(0, { content: contentText(event.response), tool_calls })
    }
  }

  terminate(): void {
    for (const draft of this.#drafts.values()) draft.finish ??= 'stop'
  }

  choices(): Choice[] | undefined {
    const drafts = [...this.#drafts].sort(([a], [b]) => a - b).map(([, draft]) => draft)
    if (drafts.length === 0 || drafts.some(({ finish }) => !finish)) return undefined
    return drafts.map(({ content, reasoning, calls, others, finish = '' }) => ({
      message: {
        content,
        role: 'assistant',
        tool_calls: calls.size > 0 ? [...calls.values()] : null,
        ...(reasoning !== undefined && { reasoning_content: reasoning }),
        ...others,
      },
      finish_reason: others.refusal ? 'content_filter' : finish,
    }))
  }

  #add(index: number, delta: unknown): Draft {
    const draft = this.#drafts.get(index) ?? {
      content: null,
      reasoning: undefined,
      calls: new Map(),
      others: {},
      finish: undefined,
    }
    this.#drafts.set(index, draft)
    if (!isRecord(delta)) return draft
    if (typeof delta.content === 'string' || Array.isArray(delta.content)) {
      const text = contentText(delta.content)
      draft.content = (draft.content ?? '') + text
      this.#listener(text, index === 0)
    }
    const thinking = listAt(delta.content)
      .map((part) => contentText(own(part, 'thinking')))
      .join('')
    const reasoning = textAt(delta, 'reasoning_content') ?? textAt(delta, 'reasoning') ?? (thinking || undefined)
    if (reasoning !== undefined) draft.reasoning = (draft.reasoning ?? '') + reasoning
    this.#listener((reasoning ?? '') + (textAt(delta, 'refusal') ?? ''), false)
    for (const fragment of listAt(delta, 'tool_calls')) {
      addToolCall(draft.calls, fragment)
      this.#listener(contentText(dig(fragment, ['function', 'arguments'])), false)
    }
    for (const [key, value] of Object.entries(omit(delta, HANDLED)))
      setOwn(draft.others, key, join(own(draft.others, key), value))
    return draft
  }
}

function addToolCall(calls: Map<number, ToolCall>, fragment: unknown): void {
  const name = textAt(fragment, 'function', 'name')
  // With no index, a name starts a call and anything else goes on with the last.
  const index = numberAt(fragment, 'index') ?? (name ? calls.size : calls.size - 1)
  const call = calls.get(index) ?? { id: `call_${index}`, type: 'function', function: { name: '', arguments: '' } }
  const more = dig(fragment, ['function', 'arguments']) ?? ''
  call.id = textAt(fragment, 'id') || call.id
  call.function.name ||= name ?? ''
  call.function.arguments += typeof more === 'string' ? more : JSON.stringify(more)
  calls.set(index, call)
}

function join(earlier: unknown, later: unknown): unknown {
  if (typeof earlier === 'string' && typeof later === 'string') return earlier + later
  return Array.isArray(earlier) && Array.isArray(later) ? [...earlier, ...later] : (later ?? earlier ?? null)
}
