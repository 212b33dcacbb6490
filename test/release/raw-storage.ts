// A Worker with the product's class names and none of its code, which copies storage out and in as it is.
import { DurableObject, WorkflowEntrypoint } from 'cloudflare:workers'

// JSON has no bytes.
const encode = (_key, value) =>
  value instanceof Uint8Array
    ? { $bytes: value.toBase64() }
    : value instanceof ArrayBuffer
      ? encode('', new Uint8Array(value))
      : value
const decode = (_key, value) => (typeof value?.$bytes === 'string' ? Uint8Array.fromBase64(value.$bytes) : value)

class Raw extends DurableObject {
  dump() {
    const { sql, kv } = this.ctx.storage
    const schema = sql
      .exec(
        String.raw`SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL AND name NOT LIKE '\_%' ESCAPE '\' AND name NOT LIKE 'sqlite%'`,
      )
      .toArray()
    const tables = schema.filter(({ type }) => type === 'table')
    return {
      schema: schema.map((entry) => entry.sql),
      tables: Object.fromEntries(tables.map(({ name }) => [name, [...sql.exec(`SELECT * FROM ${name}`).raw()]])),
      values: Object.fromEntries(kv.list()),
    }
  }

  load({ schema, tables, values }) {
    const { sql, kv } = this.ctx.storage
    for (const statement of schema) sql.exec(statement)
    for (const [name, rows] of Object.entries(tables)) {
      for (const row of rows) sql.exec(`INSERT INTO ${name} VALUES (${row.map(() => '?')})`, ...row)
    }
    for (const [key, value] of Object.entries(values)) kv.put(key, value)
  }
}

export class SiteStore extends Raw {}
export class RunStore extends Raw {}
export class TextGenerator extends Raw {}
export class ExperimentCounter extends Raw {}
export class TokenBudget extends Raw {}
export class FlowRun extends WorkflowEntrypoint {}

async function dump(env) {
  const kv = {}
  for (const { name } of (await env.SITE.list()).keys) kv[name] = await env.SITE.getWithMetadata(name)
  const objects = []
  const add = async (binding, name) => objects.push({ binding, name, ...(await env[binding].getByName(name).dump()) })
  await add('STORE', 'site')
  await add('BUDGET', 'site')
  for (let counter = 0; counter < 8; counter++) await add('EXPERIMENTS', String(counter))
  for (const [, id] of objects[0].tables.runs) await add('RUN_STORE', id)
  for (const key of Object.keys(kv)) if (key.startsWith('text:')) await add('GENERATOR', key.split(':').at(-1))
  return { savedAt: Date.now(), kv, objects }
}

export default {
  async fetch(request, env) {
    if (request.method === 'GET') return new Response(JSON.stringify(await dump(env), encode))
    const { kv, objects } = JSON.parse(await request.text(), decode)
    for (const [key, { value, metadata }] of Object.entries(kv)) await env.SITE.put(key, value, { metadata })
    for (const { binding, name, ...stored } of objects) await env[binding].getByName(name).load(stored)
    return new Response('Loaded')
  },
}
