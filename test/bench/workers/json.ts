import { Hono } from 'hono'
import { euros, shopInput } from './shop.ts'

const text = (content) => ({ type: 'text', properties: { content } })

function card(lamp, plan) {
  const children = [text(euros.format(lamp.price))]
  if (plan === 'pro') children.push(text('Free delivery on your plan'))
  if (lamp.stock < 5) children.push(text(`Only ${lamp.stock} left`))
  return { type: 'card', properties: { title: lamp.name, content: lamp.notes, href: `/lamps/${lamp.sku}`, children } }
}

export default new Hono().get('/shop', (c) => {
  const { name, plan, lamps } = shopInput(c)
  const heading = { type: 'heading', properties: { content: `Hello, ${name}`, level: 1 } }
  const each = { type: 'each', properties: { children: lamps.map((lamp) => card(lamp, plan)) } }
  return c.json({ title: 'Lamps', description: '', lang: 'en', blocks: [heading, each] })
})
