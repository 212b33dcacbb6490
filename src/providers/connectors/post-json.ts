import { messageOf } from '../../core/errors.ts'
import { MINUTE, SECOND, withTimeout } from '../../core/time.ts'
import { isRecord, tryParseJson } from '../../core/values.ts'
import { retry } from '../retry.ts'
import { type AgentRequest, ConnectorError, ConnectorHTTPError } from './connector.ts'

/** Only time-outs and failures to connect are retried: an agent that answered may already have acted. */
export function jsonPoster(timeout: number, retries: number, signal: AbortSignal): AgentRequest['post'] {
  return async (url, body, given) => {
    const address = URL.parse(url)
    if (!address || !/^https?:$/.test(address.protocol))
      throw new ConnectorError('agent_url is not an http or https URL')
    // The query may hold a key.
    const shown = address.origin + address.pathname
    const headers = new Headers({ 'content-type': 'application/json' })
    for (const [name, value] of Object.entries(given)) if (value) headers.set(name, value)
    const send = async (one: AbortSignal): Promise<{ response: Response; text: string }> => {
      const response = await fetch(url, {
        method: 'POST',
        headers,
        body: JSON.stringify(body),
        redirect: 'manual',
        signal: one,
      })
      return { response, text: await response.text() }
    }
    const late = (): Error => new Error(`no answer within ${timeout} s`)
    const delay = (_error: unknown, attempt: number): number => Math.min(2 ** attempt * SECOND, MINUTE)
    const { response, text } = await retry(() => withTimeout(timeout * SECOND, late, signal, send), {
      retries,
      delay,
      signal,
    }).catch((error: unknown) => {
      signal.throwIfAborted()
      throw new ConnectorError(`${shown} cannot be reached: ${messageOf(error)}`)
    })
    if (!response.ok) throw new ConnectorHTTPError(shown, response.status, text)
    const answer = tryParseJson(text)
    if (!isRecord(answer)) throw new ConnectorError(`${shown} did not answer with a JSON object`)
    return answer
  }
}
