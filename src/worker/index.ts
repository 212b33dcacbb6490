import '../../blocks/index.ts'

export type { ShellParts } from '../render/document.ts'
export { SiteStore } from '../store/site/site-store.ts'
export { TokenBudget } from '../store/text/budget.ts'
export { TextGenerator } from '../store/text/generator.ts'
export { createWorker, type Worker } from './create-worker.ts'
export type { Env } from './env.ts'
export type { Exposure, WorkerOptions } from './options.ts'
