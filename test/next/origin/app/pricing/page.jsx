import { Counter } from '../counter.jsx'

export default function Pricing() {
  return <Counter hasPromo />
}
