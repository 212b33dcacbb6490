import type { Properties } from '../../core/values/values.ts'
import { newTestKey } from '../experiments/test-keys.ts'

/** The published documents that an example can refer to. */
export interface Available {
  partial?: string
  flow?: string
}

export const PLACEHOLDER_IMAGE = '/_studio/placeholder.svg'

export function block(type: string, properties: Properties): Properties {
  return { type, properties }
}

export function paragraph(content: string): Properties {
  return block('text', { content })
}

export function cards(...titles: string[]): Properties[] {
  return titles.map((title) => block('card', { title, content: 'Say why it matters, in a sentence.' }))
}

/** The properties that a new block of each built-in type starts with. */
export function builtInExamples({ partial, flow }: Available): Record<string, Properties> {
  const fallback = 'Visitors see this until the text is written.'
  return {
    heading: { content: 'A new heading', level: 2 },
    text: { content: 'Write something here. A few short sentences are easier to read than a long one.' },
    markdown: { content: 'Text with **bold words** and [a link](/).\n\n- One point\n- Another point' },
    list: { items: ['First point', 'Second point', 'Third point'] },
    quote: { content: 'What a happy customer said.', author: 'Their name', role: 'Their job or town' },
    details: { summary: 'A question that people ask?', content: 'Your answer to it.' },
    table: {
      columns: ['Plan', 'Price'],
      rows: [
        ['Small', '10'],
        ['Large', '20'],
      ],
    },
    hero: {
      title: 'Your headline',
      content: 'What you offer, in a sentence.',
      children: [block('button', { label: 'Get started', href: '/' })],
    },
    section: { title: 'A new section', children: [paragraph('What this part of the page is about.')] },
    grid: { children: cards('First', 'Second', 'Third') },
    card: { title: 'A new card', content: 'Say why it matters, in a sentence.' },
    image: { src: PLACEHOLDER_IMAGE, alt: '' },
    video: { src: '/video.mp4', poster: PLACEHOLDER_IMAGE },
    button: { label: 'Get started', href: '/' },
    link: { label: 'Read more', href: '/' },
    form: {
      action: '/subscribe',
      fields: [{ name: 'email', label: 'Your email', type: 'email', required: true }],
      submit: 'Sign up',
    },
    nav: {
      brand: { label: 'Your name', href: '/' },
      links: ['About', 'Contact'].map((label) => ({ label, href: '/' })),
    },
    languages: {},
    pagination: { of: { page: 1, pages: 3 } },
    experiment: {
      key: newTestKey('test'),
      variants: ['A', 'B'].map((name) => ({
        name,
        children: [paragraph(`Half of the visitors see version ${name}.`)],
      })),
    },
    goal: { name: 'signed-up' },
    switch: {
      cases: [{ when: { device: 'mobile' }, children: [paragraph('Visitors on a phone see this.')] }],
      default: [paragraph('Everyone else sees this.')],
    },
    each: { items: ['One', 'Two', 'Three'], children: [paragraph('This is about {{ item }}.')] },
    partial: { name: partial },
    outlet: {},
    region: { select: 'h1', text: 'A new headline' },
    llm: { prompt: 'Write one friendly sentence that welcomes a visitor.', fallback },
    flow: { flow, row: {}, fallback },
  }
}
