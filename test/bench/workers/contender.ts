import { Hono } from 'hono'

/**
 * A Hono Worker around a renderer. `prepare(scenario)` does what can be done ahead of time,
 * and gives a function from a name to the document.
 */
export function contender(prepare) {
  // The idle scenario takes the same way through Hono, and renders nothing.
  const prepared = new Map([['idle', () => '']])
  const rendererFor = async (scenario) => {
    if (!prepared.has(scenario)) prepared.set(scenario, await prepare(scenario))
    return prepared.get(scenario)
  }
  const app = new Hono()
  app.get('/repeat/:scenario/:times', async (c) => {
    const render = await rendererFor(c.req.param('scenario'))
    let sum = 0
    // Reading a character makes the engine join the string, as sending it would.
    for (let n = Number(c.req.param('times')); n > 0; n--) sum += render(`Ada ${n}`).charCodeAt(5000)
    return c.text(String(sum))
  })
  app.get('/:scenario', (c) => {
    const respond = (render) => c.html(render(c.req.query('name')))
    const scenario = c.req.param('scenario')
    return prepared.has(scenario) ? respond(prepared.get(scenario)) : rendererFor(scenario).then(respond)
  })
  return app
}
