import type { PlanOptions } from '../render/plan/plan.ts'

export interface WorkerOptions extends Pick<PlanOptions, 'shell' | 'css' | 'csp'> {}
