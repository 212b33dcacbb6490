import { createWorker } from 'edgeblocks/worker'

export { SiteStore } from 'edgeblocks/worker'

export default createWorker()
