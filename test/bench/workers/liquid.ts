import { Liquid } from 'liquidjs'
import { contender } from './contender.ts'
import { flatDocument } from './flat-document.ts'

const liquid = new Liquid({ outputEscape: 'escape' })

export default contender((scenario) => {
  const template = liquid.parse(flatDocument(scenario, '{{ name }}'))
  return (name) => liquid.renderSync(template, { name })
})
