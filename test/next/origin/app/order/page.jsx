import { OrderForm } from '../order-form.jsx'
import { Promo } from '../promo.jsx'

export default function Order() {
  return (
    <>
      <Promo />
      <OrderForm />
    </>
  )
}
