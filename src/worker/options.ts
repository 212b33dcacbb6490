import type { PlanOptions } from '../render/plan/plan.ts'
import type { ShownVariant } from '../render/render-host.ts'
import type { Env } from './env.ts'

/** A visitor was shown a variant of an experiment that they are enrolled in. */
export interface Exposure extends Omit<ShownVariant, 'count'> {
  route: string
}

export interface WorkerOptions extends Pick<PlanOptions, 'shell' | 'css' | 'csp'> {
  visitor?: {
    /** The site's own id for a visitor. With this, no cookie is read or set. */
    id?(request: Request, env: Env): string | undefined
    /** Whether the visitor cookie may be read and set. Until then the visitor has no id. */
    consent?(request: Request, env: Env): boolean
  }
  /** Called once for each experiment that a response shows. It does not hold the response up. */
  onExposure?(exposure: Exposure, request: Request, env: Env): unknown
}
