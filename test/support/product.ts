import { createWorker } from 'edgeblocks/worker'

export { FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

export default createWorker()
