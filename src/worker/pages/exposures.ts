import { messageOf } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { redact, secretsIn } from '../../core/logging/redact.ts'
import type { ShownVariant } from '../../render/render-host.ts'
import type { Visit } from './visit.ts'

const log = createLogger('experiment')

/** What the `experiment` block calls. It reports each experiment once, however often the page uses it. */
export function exposureReporter(visit: Visit, route: string): (shown: ShownVariant) => void {
  let reported: Set<string> | undefined
  return ({ experiment, variant, visitor, count }) => {
    const { request, env, options } = visit
    reported ??= new Set()
    if (visit.method === 'HEAD' || reported.has(experiment)) return
    reported.add(experiment)
    count?.()
    log.info('exposure', { experiment, variant, route })
    if (!options.onExposure) return
    const report = async (): Promise<unknown> =>
      options.onExposure?.({ experiment, variant, visitor, route }, request, env)
    visit.waitUntil(
      report().catch((error: unknown) => {
        log.error('The onExposure hook failed', { error: redact(messageOf(error), [visitor, ...secretsIn(env)]) })
      }),
    )
  }
}
