import { createWorker } from 'edgeblocks/worker'

export { SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

export default createWorker()
