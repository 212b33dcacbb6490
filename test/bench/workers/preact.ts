import { renderToString } from 'preact-render-to-string'
import { SCENARIOS } from '../content.ts'
import { prepareElement } from './components.tsx'
import { contender } from './contender.ts'

export default contender((scenario) => {
  const element = prepareElement(SCENARIOS[scenario])
  return (name) => `<!doctype html>${renderToString(element(name))}`
})
