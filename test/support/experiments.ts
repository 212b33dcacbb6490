import { block, text } from './blocks.ts'

export const variant = (name, more = {}) => ({ name, children: [text(name)], ...more })

export const experiment = (more = {}) =>
  block('experiment', { key: 'hero', goal: 'signup', variants: [variant('a'), variant('b')], ...more })

/** A browser with its own cookies, on anything that has a `fetch` of paths. */
export function browser(site, id = undefined, fixed = {}) {
  const jar = new Map(id ? [['edgeblocks_visitor', id]] : [])
  const send = async (path, init = {}) => {
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ')
    const response = await site.fetch(path, { ...init, headers: { cookie, ...fixed, ...init.headers } })
    for (const set of response.headers.getSetCookie()) jar.set(...set.split(';')[0].split('='))
    return response
  }
  return {
    jar,
    send,
    sees: async (path = '/', init = {}) => /<p>(.*?)<\/p>/.exec(await (await send(path, init)).text())?.[1],
  }
}
