import { type Context, field, type Html, html, renderMarkdown } from 'edgeblocks'
import * as v from 'valibot'
import { after, type MaybePromise } from '../../src/core/async/maybe-async.ts'
import { fromLiteralMarkdown } from '../../src/core/html/literal-markdown.ts'
import { LIMITS } from '../../src/core/limits/limits.ts'
import { MemoryCache } from '../../src/core/limits/memory-cache.ts'
import {
  RETRACTED,
  type TextJob,
  type TextPiece,
  type TextPolicy,
  TextService,
} from '../../src/generation/text-service.ts'
import { isEcho } from '../../src/providers/echo.ts'

const YEAR = 365 * 24 * 3600
const DEFAULT_CACHE = { ttl: 3600, stale: 24 * 3600 }
const seconds = (least: number, most: number): v.GenericSchema<number> =>
  field.fixed(v.pipe(v.number(), v.minValue(least), v.maxValue(most)))
// A block that sets `cache` does not inherit the default stale time: `{ ttl: 60 }` expires after 60 seconds.
const Cache = v.strictObject({
  ttl: field.titled('Keep it for', v.optional(seconds(1, YEAR), DEFAULT_CACHE.ttl), { control: 'duration' }),
  stale: field.titled('Then show it while a new one is written, for', v.optional(seconds(0, YEAR), 0), {
    control: 'duration',
  }),
})

/** The properties of every block whose text comes from a model. */
export const MODEL_TEXT = {
  model: field.titled(
    'Model',
    v.optional(field.fixed(v.pipe(v.string(), v.regex(/^(echo|[^/\s]+\/\S+)$/, 'Expected provider/name')))),
    { help: 'As provider/name. Without one, the site’s model writes.', more: true },
  ),
  fallback: field.titled('Fallback', v.optional(field.markdown(), ''), {
    help: 'Shown until the text arrives, and if none does.',
  }),
  format: field.titled('Show the answer as', v.optional(v.picklist(['text', 'markdown']), 'text'), {
    choices: { text: 'Plain text', markdown: 'Formatted text (Markdown)' },
  }),
  timeout: field.titled('Seconds to wait for the model', v.optional(seconds(0.01, LIMITS.streamSeconds.max), 30), {
    more: true,
  }),
  cache: field.titled('Reuse the text', v.optional(field.fixed(v.union([v.boolean(), Cache])), true), {
    help: 'Visitors who ask the same get the same text, for an hour unless you set a time.',
    more: true,
  }),
}

type Input = v.InferOutput<v.ObjectSchema<typeof MODEL_TEXT, undefined>>

/** The result. It leaves the prompt out, because visitors can ask for a page as JSON. */
export type ModelText = {
  content: string
  format: Input['format']
  source: 'fallback' | 'model' | 'echo'
}

interface Hooks<TInput> {
  reads: []
  prepare(input: TInput, context: Context): MaybePromise<ModelText>
  stream(
    block: { input: TInput; result: ModelText; signal: AbortSignal },
    context: Context,
  ): AsyncIterable<string | Partial<ModelText>> | undefined
  html(result: ModelText): Html
}

const drawn = new MemoryCache<string, Html>()

/** The hooks that put a job's text into a page: from the cache, else streamed from the model, else the fallback. */
export function modelTextHooks<TInput extends Input>(
  jobFor: (input: TInput, model: string | undefined, extra: Context['extra']) => TextJob | undefined,
): Hooks<TInput> {
  const order = (
    input: TInput,
    { extra }: Context,
  ): { texts: TextService; job: TextJob; policy: TextPolicy; source: ModelText['source'] } | undefined => {
    const { texts } = extra
    if (!(texts instanceof TextService)) return undefined
    const job = jobFor(input, input.model ?? texts.model, extra)
    if (!job) return undefined
    const cache = input.cache === true ? DEFAULT_CACHE : input.cache || undefined
    return {
      texts,
      job,
      policy: { cache, timeout: input.timeout },
      source: isEcho(job.model ?? '') ? 'echo' : 'model',
    }
  }
  return {
    reads: [],
    prepare(input, context) {
      const { format } = input
      const fallback = format === 'markdown' ? input.fallback : fromLiteralMarkdown(input.fallback)
      const wanted = order(input, context)
      return after(wanted?.texts.find(wanted.job, wanted.policy), (content) =>
        wanted && content
          ? { content, format, source: wanted.source }
          : { content: fallback, format, source: 'fallback' },
      )
    },
    stream(block, context) {
      const wanted = block.result.source === 'fallback' ? order(block.input, context) : undefined
      return (
        wanted && announced(block.result, wanted.source, wanted.texts.generate(wanted.job, wanted.policy, block.signal))
      )
    },
    html: ({ content, format, source }) =>
      html`${format === 'markdown' ? markdown(content) : html`<p class="eb-lines">${content}</p>`}${
        source === 'echo' &&
        html`<p class="eb-note">No model is set, so the stand-in <code>echo</code> repeats the prompt. For a real one, put <code>EDGEBLOCKS_MODEL=provider/name</code> and its key in <code>.dev.vars</code>.</p>`
      }`,
  }
}

/** Changes the source only with the first piece, so that the fallback is never credited to the model. */
async function* announced(
  fallback: ModelText,
  source: ModelText['source'],
  pieces: AsyncIterable<TextPiece>,
): AsyncGenerator<string | Partial<ModelText>> {
  let isFirst = true
  // Streamed text can only be appended to, so what follows a retraction is gathered and set in one piece.
  let answer: string | undefined
  for await (const piece of pieces) {
    if (piece === RETRACTED) {
      answer = ''
      yield fallback
    } else if (answer !== undefined) answer += piece
    else {
      yield piece
      if (isFirst) yield { source }
      isFirst = false
    }
  }
  if (answer !== undefined) yield { content: answer, source }
}

/** A cached text is rendered for every visitor, and parsing it is most of that work. */
function markdown(content: string): Html {
  const known = drawn.get(content)
  if (known) return known
  const made = renderMarkdown(content, { images: false })
  return drawn.set(content, made, 2 * (content.length + made.markup.length))
}
