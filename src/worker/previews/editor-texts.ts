import type { MaybePromise } from '../../core/async/maybe-async.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { own } from '../../core/values/values.ts'
import { type TextJob, type TextPiece, type TextPolicy, TextService } from '../../generation/text-service.ts'
import { type StoreEnv, siteStore } from '../../store/env.ts'

// Others, such as `extra_body` and `extra_headers`, can lift the token limit, buy tools, or send a gateway to any address.
const PLAIN_PARAMS = new Set(
  'temperature top_p top_k seed stop presence_penalty frequency_penalty reasoning_effort response_format max_tokens max_completion_tokens'.split(
    ' ',
  ),
)

/** Model text for the preview of someone who may not publish. */
export class EditorTexts extends TextService {
  readonly #texts: TextService
  readonly #env: StoreEnv
  readonly #warnings: Fault[]

  /** @param warnings Takes the reason for each call that is not made. */
  constructor(texts: TextService, env: StoreEnv, warnings: Fault[]) {
    super()
    this.#texts = texts
    this.#env = env
    this.#warnings = warnings
  }

  get model(): string | undefined {
    return this.#texts.model
  }

  find(job: TextJob, policy: TextPolicy): MaybePromise<string | undefined> {
    return this.#texts.find(apart(job), policy)
  }

  async *generate(job: TextJob, policy: TextPolicy, signal: AbortSignal): AsyncGenerator<TextPiece> {
    const action = await this.#beyondRole(job)
    if (!action) return yield* this.#texts.generate(apart(job), policy, signal)
    const message = `Only a publisher’s preview ${action}. The block shows its fallback here`
    this.#warnings.push({ path: [], message })
    throw new Error(message)
  }

  async #beyondRole(job: TextJob): Promise<string | undefined> {
    if (job.kind === 'chat') {
      const others = Object.keys(job.params).filter((name) => !PLAIN_PARAMS.has(name))
      return others.length > 0 ? `calls a model with ${others.join(', ')}` : undefined
    }
    const stored = await siteStore(this.#env).get({ kind: 'flows', name: job.flow }, job.revision)
    if (!stored) return undefined
    const { openStoredFlow } = await import('../../flow/stored-flow.ts')
    const { blocks } = await openStoredFlow(JSON.parse(stored.body))
    // The row would tell the tools what to fetch or change.
    return blocks.some(({ config }) => own(config, 'mcp_server_url')) ? 'runs a flow that calls tools' : undefined
  }
}

/** Equal jobs share a text, so without this a preview with a short `ttl` would replace the one that visitors see. */
function apart(job: TextJob): TextJob & { isPreview: true } {
  return { ...job, isPreview: true }
}
