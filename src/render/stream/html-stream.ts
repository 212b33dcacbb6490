import type { Pending } from '../../core/blocks/pending.ts'
import { escapeScript } from '../../core/html/escape.ts'
import type { PageRender } from '../page-render.ts'
import { type OpenStream, openStream } from './open-stream.ts'

// Safari paints nothing until it has this much.
const FIRST_FLUSH = 1025
// Drawing a block takes longer as it grows, so a long one is drawn less often.
const CHARACTERS_PER_MILLISECOND = 200
const LONGEST_PAUSE = 250

const IN_DOCUMENT = 'document.getElementById("eb-slot-"+slot)'
const IN_SHADOW_ROOTS =
  '[...document.querySelectorAll("*")].map(e=>e.shadowRoot?.getElementById("eb-slot-"+slot)).find(e=>e)'

/** Sends the whole document first, and then each block's markup as it changes, in scripts that carry the nonce. */
export function streamHtml(document: string, render: PageRender, nonce: string, signal: AbortSignal): OpenStream {
  const end = document.lastIndexOf('</body>')
  return openStream(render.slots, signal, async (send) => {
    send(`${end < 0 ? document : document.slice(0, end)}${updater(IN_DOCUMENT, nonce)}`.padEnd(FIRST_FLUSH))
    await followAll(render, [...render.slots.keys()], nonce, send)
    if (end >= 0) send(document.slice(end))
  })
}

/**
 * The same for someone else's document, which is passed on as it comes.
 * @param placedSlots Gives the slots that found a place in it, once it has ended. No other is started.
 */
export function streamAfter(
  document: ReadableStream<Uint8Array>,
  placedSlots: () => number[],
  render: PageRender,
  nonce: string,
  signal: AbortSignal,
): OpenStream {
  const write = async (send: (text: string) => void): Promise<void> => {
    const slots = placedSlots()
    if (slots.length > 0) send(updater(`${IN_DOCUMENT}??${IN_SHADOW_ROOTS}`, nonce))
    // The document may be in any charset.
    const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
    await followAll(render, slots, nonce, (update) => send(update.replace(/[\u0080-\uffff]/g, escaped)))
  }
  return openStream(render.slots, signal, write, document)
}

/** Defines `$eb`, which keeps the first `keep` characters of a slot's markup, adds `more`, and removes the script that said so. */
function updater(findSlot: string, nonce: string): string {
  const update = 'if(e){e.innerHTML=e.$eb=(e.$eb||"").slice(0,keep)+more;e.ariaBusy=!done}'
  return script(`function $eb(slot,keep,more,done){let e=${findSlot};${update}document.currentScript.remove()}`, nonce)
}

function script(code: string, nonce: string): string {
  return `<script nonce="${nonce}">${code}</script>`
}

async function followAll(
  render: PageRender,
  slots: number[],
  nonce: string,
  send: (text: string) => void,
): Promise<void> {
  await Promise.all(
    render.slots.map(
      (pending, slot) =>
        slots.includes(slot) && follow(pending, render, (change) => send(script(`$eb(${slot},${change})`, nonce))),
    ),
  )
}

async function follow(pending: Pending, render: PageRender, send: (change: string) => void): Promise<void> {
  let shown = ''
  let timer: ReturnType<typeof setTimeout> | undefined
  const show = (markup: string, done: boolean): void => {
    const keep = sharedLength(shown, markup)
    if (done || markup !== shown) send(`${keep},${escapeScript(markup.slice(keep))},${done}`)
    shown = markup
  }
  const draw = (): void => {
    timer = undefined
    try {
      show(pending.current().html, false)
    } catch (error) {
      pending.abort(error)
    }
  }
  const built = await render.finish(pending, () => {
    timer ??= setTimeout(draw, Math.min(Math.floor(shown.length / CHARACTERS_PER_MILLISECOND), LONGEST_PAUSE))
  })
  clearTimeout(timer)
  show(built.html, true)
}

function sharedLength(a: string, b: string): number {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}
