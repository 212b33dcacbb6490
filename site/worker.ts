import { createWorker } from 'edgeblocks/worker'
import './blocks/stock-badge.ts'
import './blocks/tea-tin.ts'

// Wrangler looks for the Durable Object and Workflow classes among the exports of this file.
export { ExperimentCounter, FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

export default createWorker({
  css: `:root{--eb-heading-font:"Iowan Old Style","Palatino Linotype",Charter,Georgia,serif}`,
})
