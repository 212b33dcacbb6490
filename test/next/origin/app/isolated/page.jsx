import { Counter } from '../counter.jsx'
import { OrderForm } from '../order-form.jsx'

export default function Isolated() {
  return (
    <>
      <Counter />
      <OrderForm />
    </>
  )
}
