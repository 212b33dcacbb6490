import { defaultRoute } from '../../core/paths/route.ts'
import { omit, type Properties, textAt } from '../../core/values/values.ts'
import { newTestKey, withNewTestKeys } from '../experiments/test-keys.ts'
import { block, cards, PLACEHOLDER_IMAGE, paragraph } from './examples.ts'

/** What a new page can start from. */
export interface Template {
  name: string
  about: string
  blocks(): Properties[]
}

export const BLANK: Template = { name: 'Blank', about: 'An empty page.', blocks: () => [] }

export const TEMPLATES: Template[] = [
  BLANK,
  {
    name: 'Landing page',
    about: 'A headline, reasons and questions.',
    blocks: () => [
      block('hero', {
        title: 'Your headline',
        content: 'What you offer, and to whom, in a sentence.',
        children: [block('button', { label: 'See why', href: '#why' })],
        media: [block('image', { src: PLACEHOLDER_IMAGE, alt: '' })],
      }),
      block('section', {
        title: 'Why choose us',
        anchor: 'why',
        children: [block('grid', { children: cards('First reason', 'Second reason', 'Third reason') })],
      }),
      block('quote', { content: 'What a happy customer said.', author: 'Their name' }),
      block('section', {
        title: 'Questions and answers',
        children: ['What does it cost?', 'How do I begin?'].map((summary) =>
          block('details', { summary, content: 'Your answer.' }),
        ),
      }),
    ],
  },
  {
    name: 'Article',
    about: 'A title, a picture and text.',
    blocks: () => [
      block('heading', { content: 'The title of your article' }),
      block('text', { content: 'A sentence or two that make people want to read on.', tone: 'lead' }),
      block('image', { src: PLACEHOLDER_IMAGE, alt: '', caption: 'What the picture shows.' }),
      block('heading', { content: 'The first part', level: 2 }),
      block('markdown', {
        content: 'Tell your story here, with **bold words** and [links](/).\n\nA blank line starts a new paragraph.',
      }),
    ],
  },
  {
    name: 'Sign-up with a test',
    about: 'Finds which headline works best.',
    blocks: () => [
      block('experiment', {
        key: newTestKey('sign-up-headline'),
        goal: 'signed-up',
        variants: Object.entries({ A: 'Join our newsletter', B: 'Be the first to know' }).map(([name, title]) => ({
          name,
          children: [block('hero', { title, content: 'One email a month, with what is new.' })],
        })),
      }),
      block('form', {
        action: '/subscribe',
        fields: [{ name: 'email', label: 'Your email', type: 'email', required: true }],
        submit: 'Sign up',
        goal: 'signed-up',
      }),
      paragraph('You can leave at any time.'),
    ],
  },
]

/** A copy for another name. It has its own address, and its tests have their own keys, and so their own counts. */
export function copyAs(name: string, source: Properties): Properties {
  // Its blocks may read the params of the route.
  const params = textAt(source, 'route')?.match(/\/:[^/]+/g)
  return {
    ...(params && { route: defaultRoute(name).replace(/\/$/, '') + params.join('') }),
    ...omit(source, ['route', 'canonical']),
    blocks: withNewTestKeys(source.blocks),
  }
}
