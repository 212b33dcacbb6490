import { ProviderError } from '../../providers/provider-error.ts'
import type { TextJob, TextPolicy } from '../../providers/text-service.ts'
import type { StoreEnv } from '../env.ts'
import { budgetedChat } from './budgeted-chat.ts'

/** A request for a text, on behalf of a visitor. */
export interface Order {
  job: TextJob
  policy: TextPolicy
  /** Stands for the visitor in the limit on calls. */
  visitor: string
}

/** Makes a job's text. It returns only if the text is complete. */
export async function runJob(
  order: Order,
  env: StoreEnv,
  onText: (text: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const { job, policy, visitor } = order
  // Loaded late, so that only a site with a `flow` block evaluates the flow machinery.
  if (job.kind === 'flow') return onText(await (await import('./flow-job.ts')).runFlowJob(job, order, env, signal))
  const request = {
    model: job.model,
    messages: job.messages,
    params: job.params,
    timeout: policy.timeout,
    deadline: policy.timeout,
  }
  const [choice] = (await budgetedChat(request, env, visitor, { signal, onText })).choices
  // Reaching `maxTokens` is an end that the author asked for. A reason that we do not know may mean a cut.
  if (!choice?.message.content?.trim() || !['stop', 'length'].includes(choice.finish_reason)) {
    throw new ProviderError('request', `The model gave no usable text (finish reason: ${choice?.finish_reason})`)
  }
}
