import { MINUTE, SECOND } from '../../core/async/time.ts'
import { messageOf } from '../../core/faults/errors.ts'
import { report } from '../output.ts'

const HOLD_TIME = 3 * SECOND

/** Has a local Worker run its cron tick. */
export async function fireTick(url: string): Promise<void> {
  const response = await fetch(`${url}/cdn-cgi/handler/scheduled?time=${Date.now()}`, { redirect: 'manual' })
  await response.arrayBuffer()
  if (!response.ok) throw new Error(`The Worker answered ${response.status}`)
}

/** Fires the cron tick at the start of every minute, which wrangler does not. */
export class Ticker {
  #heldUntil = 0

  /** Fires it now, too. */
  start(url: string): void {
    const now = Date.now()
    const isHeld = now < this.#heldUntil
    if (!isHeld) fireTick(url).catch((error: unknown) => report(`The cron tick failed: ${messageOf(error)}`))
    // A little late, since a timer may fire a little early.
    setTimeout(() => this.start(url), isHeld ? HOLD_TIME : MINUTE - (now % MINUTE) + 50)
  }

  /** Puts the tick off for a moment. `simulate` fires its own, so that its result does not depend on the clock. */
  hold(): void {
    this.#heldUntil = Date.now() + HOLD_TIME
  }
}
