import { JSONUIProvider, Renderer } from '@json-render/react'
import { renderToStaticMarkup } from 'react-dom/server'
import { SCENARIOS } from '../content.ts'
import { Card, Document, Section } from './components.tsx'
import { contender } from './contender.ts'

const registry = {
  Document: ({ children }) => <Document>{children}</Document>,
  Section: ({ element, children }) => <Section title={element.props.title}>{children}</Section>,
  Card: ({ element }) => <Card {...element.props} />,
}

export default contender((scenario) => {
  const elements = {}
  const add = (type, { title, content }, children = []) => {
    const key = `e${Object.keys(elements).length}`
    const bound = title.includes('{name}') ? { $template: title.replace('{name}', () => `\${/name}`) } : title
    elements[key] = { type, props: { title: bound, content }, children }
    return key
  }
  const sections = SCENARIOS[scenario].map((section) =>
    add(
      'Section',
      section,
      section.cards.map((card) => add('Card', card)),
    ),
  )
  const spec = { root: add('Document', { title: '' }, sections), elements }
  return (name) =>
    `<!doctype html>${renderToStaticMarkup(
      <JSONUIProvider registry={registry} initialState={{ name }}>
        <Renderer spec={spec} registry={registry} />
      </JSONUIProvider>,
    )}`
})
