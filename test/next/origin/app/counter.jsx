'use client'
import { useEffect, useState } from 'react'
import { Promo } from './promo.jsx'

/** Renders the region's element again on each click. */
export function Counter({ hasPromo }) {
  const [count, setCount] = useState()
  useEffect(() => setCount(0), [])
  return (
    <section>
      <button type="button" onClick={() => setCount(count + 1)}>
        Count {count}
      </button>
      {hasPromo ? <Promo /> : <div id="banner">For all {count}</div>}
    </section>
  )
}
