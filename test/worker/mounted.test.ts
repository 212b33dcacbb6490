import { createExecutionContext, env, waitOnExecutionContext } from 'cloudflare:test'
import { createWorker } from 'edgeblocks/worker'
import { Hono } from 'hono'
import { mount } from 'hono/mount'
import { expect, test } from 'vitest'

test.for(['', '/site'])('serves pages and the admin API inside a Hono app, at "%s/"', async (base) => {
  const app = new Hono()
  app.use(async (c, next) => {
    await next()
    c.header('x-host', 'mine')
  })
  app.get('/mine', (c) => c.text('My own route'))
  const site = createWorker()
  app.all('/_api/*', mount(site.fetch, { replaceRequest: false }))
  app.all(`${base}/*`, mount(site.fetch))
  async function send(path, init = {}) {
    const context = createExecutionContext()
    const response = await app.fetch(new Request(`https://example.com${path}`, init), env, context)
    const text = await response.text()
    await waitOnExecutionContext(context)
    return { status: response.status, host: response.headers.get('x-host'), text }
  }

  const body = JSON.stringify({ type: 'text', properties: { content: '{{ name }} in {{ country }}' } })
  const headers = { authorization: 'Bearer test-token', 'content-type': 'application/json' }
  expect((await send(`${base}/_api/pages/mounted`, { method: 'PUT', body })).status).toBe(401)
  await send('/_api/pages/mounted', { method: 'PUT', body, headers })
  expect(await send(`${base}/mounted?name=Ada`, { cf: { country: 'NZ' } })).toMatchObject({
    status: 200,
    host: 'mine',
    text: expect.stringContaining('Ada in NZ'),
  })
  expect((await send('/mine')).text).toBe('My own route')
})
