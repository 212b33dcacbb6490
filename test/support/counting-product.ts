// The product, with a Workflow that logs what each instance uses. Local workerd enforces few of the platform's limits.
import { createWorker, FlowRun as Uncounted } from 'edgeblocks/worker'

export { ExperimentCounter, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

let used = {}
const unwatched = globalThis.fetch
globalThis.fetch = (...request) => {
  used.external++
  return unwatched(...request)
}

/** Every call goes through a stub of its own, so counting stubs counts calls. */
const counted = (namespace) => ({
  getByName(name) {
    used.internal++
    return namespace.getByName(name)
  },
})

export class FlowRun extends Uncounted {
  async run(event, step) {
    const mine = {
      id: event.instanceId,
      external: 0,
      internal: 0,
      steps: 0,
      largest: JSON.stringify(event.payload).length,
    }
    used = mine
    this.env = { ...this.env, STORE: counted(this.env.STORE), RUN_STORE: counted(this.env.RUN_STORE) }
    await super.run(event, {
      async do(...given) {
        mine.steps++
        const result = await step.do(...given)
        mine.largest = Math.max(mine.largest, JSON.stringify(result ?? null).length)
        return result
      },
    })
    console.log(JSON.stringify({ instance: mine }))
  }
}

export default createWorker()
