import { block, text } from './blocks.ts'
import { startIsolate } from './worker.ts'

export const PAGE =
  '<!doctype html><html><head><title>Prices</title></head><body><!-- kept --><h1 class="top">Prices</h1>' +
  '<div id="promo"><b>Old</b></div><a id="buy" href="/buy" rel=x>Buy</a><p class="note">One</p><p class="note">Two</p></body></html>'

export const page = (headers = {}, body = PAGE) =>
  new Response(body, { headers: { 'content-type': 'text/html; charset=utf-8', ...headers } })

export const region = (select, properties = { children: [text('New')] }, more = {}) => ({
  ...block('region', { select, ...properties }),
  ...more,
})

/** An isolate in front of an origin that `answer` plays, with the requests that the origin got. */
export function inFrontOf(answer = () => page(), options = {}, overrides = {}) {
  const requests = []
  const ORIGIN = {
    async fetch(request) {
      requests.push(request)
      return answer(request)
    },
  }
  const site = startIsolate(options, { ORIGIN, ...overrides })
  const overlay = (blocks, more = {}) => site.put('/pages/pricing', { overlay: true, blocks: [blocks].flat(), ...more })
  /** The body, without our stylesheet. */
  const view = async (path = '/pricing', init = {}) => {
    const body = await (await site.fetch(path, init)).text()
    await site.settle()
    return body.replace(/<style>@scope.*?<\/style>/g, '')
  }
  return { ...site, requests, overlay, view }
}
