import { createWorker } from 'edgeblocks/worker'

export { ExperimentCounter, FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

export default createWorker()
