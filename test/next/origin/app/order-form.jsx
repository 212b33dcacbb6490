import { cookies } from 'next/headers'

async function order(form) {
  'use server'
  const jar = await cookies()
  jar.set('tea', form.get('tea'))
}

/** Its action sets a cookie, so the server renders the page again. */
export async function OrderForm() {
  return (
    <form action={order}>
      <input name="tea" defaultValue="Sencha" />
      <button type="submit">Order</button>
      <output>Ordered: {(await cookies()).get('tea')?.value}</output>
    </form>
  )
}
