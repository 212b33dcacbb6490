// The product, with counters that get some exposures late and lose some answers. /_deliveries tells what has happened.
import * as product from 'edgeblocks/worker'

export { FlowRun, RunStore, SiteStore, TextGenerator, TokenBudget } from 'edgeblocks/worker'

const DELAY = 2000
const tally = { unfinished: 0, answersLost: 0, overtaken: 0 }
const tries = new WeakMap()
const goalTimes = new Map()
let deliveries = 0

export class ExperimentCounter extends product.ExperimentCounter {
  record(sender, events) {
    for (const { type, time } of events) {
      if (type === 'goal') goalTimes.set(sender.visitor, time)
      else if (goalTimes.get(sender.visitor) >= time && !this.#knows(sender.visitor)) tally.overtaken++
    }
    return super.record(sender, events)
  }

  #knows(visitor) {
    return this.ctx.storage.sql.exec('SELECT 1 FROM seen WHERE visitor = ?', visitor).toArray().length > 0
  }
}

const unsteady = (namespace) => ({
  getByName(name) {
    const counter = namespace.getByName(name)
    return {
      read: (...given) => counter.read(...given),
      async record(sender, events) {
        const { number, tried } = tries.get(events) ?? { number: deliveries++, tried: 0 }
        tries.set(events, { number, tried: tried + 1 })
        if (tried === 0 && number % 3 === 0 && events[0].type === 'exposure') await scheduler.wait(DELAY)
        await counter.record(sender, events)
        if (tried >= (number % 35 === 0 ? 2 : number % 7 === 0 ? 1 : 0)) return
        tally.answersLost++
        throw new Error('Network connection lost')
      },
    }
  },
})

const worker = product.createWorker()

export default {
  fetch(request, env, context) {
    if (request.url.endsWith('/_deliveries')) return Response.json(tally)
    const waitUntil = (work) => {
      tally.unfinished++
      context.waitUntil(work.finally(() => tally.unfinished--))
    }
    return worker.fetch(request, { ...env, EXPERIMENTS: unsteady(env.EXPERIMENTS) }, { waitUntil })
  },
}
