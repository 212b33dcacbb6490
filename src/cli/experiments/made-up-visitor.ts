import { messageOf } from '../../core/faults/errors.ts'
import { SIMULATED_HEADER } from '../../core/text/simulated.ts'
import { own, textAt, tryParseJson } from '../../core/values/values.ts'
import { GOAL_PATH } from '../../experiments/model/goal.ts'
import { UserError } from '../output.ts'

export interface Simulation {
  key: string
  goal: string
  rateOf(variant: string): number
}

/** One new visitor views a page, and may then reach the goal. Returns whether they took part in the experiment. */
export async function visit(page: URL, { key, goal, rateOf }: Simulation): Promise<boolean> {
  const { headers, body } = await send('GET', page, '')
  const shown = findExperiment(tryParseJson(body), key)
  if (own(shown, 'enrolled') !== true) return false
  if (Math.random() < rateOf(textAt(shown, 'variant') ?? '')) {
    const cookies = headers.getSetCookie().map((cookie) => cookie.split(';')[0])
    await send('POST', new URL(GOAL_PATH + encodeURIComponent(goal), page), cookies.join('; '))
  }
  return true
}

async function send(method: string, url: URL, cookie: string): Promise<{ headers: Headers; body: string }> {
  const response = await fetch(url, { method, redirect: 'manual', headers: { [SIMULATED_HEADER]: '1', cookie } }).catch(
    (error: unknown) => {
      throw new UserError(`${url.origin} cannot be reached: ${messageOf(own(error, 'cause') ?? error)}`)
    },
  )
  const { ok, status, headers } = response
  const body = await response.text()
  if (ok) return { headers, body }
  const cause = headers.has('location') ? ', a redirect, which is not followed' : ''
  const advice = method === 'GET' && status < 500 ? '. Name a page that has the experiment with --path' : ''
  throw new UserError(`${url.pathname} answered ${status}${cause}${advice}`)
}

/** The properties of the experiment with this key, wherever it is in a page's JSON. */
function findExperiment(node: unknown, key: string): unknown {
  if (typeof node !== 'object' || node === null) return undefined
  if (own(node, 'type') === 'experiment' && textAt(node, 'properties', 'key') === key) return own(node, 'properties')
  return Object.values(node)
    .map((child) => findExperiment(child, key))
    .find(Boolean)
}
