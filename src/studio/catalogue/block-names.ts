import { toWords } from '../ui/format.ts'

/** How the catalogue presents a block type. */
export interface Presented {
  name: string
  group: string
  about: string
}

/** The built-in types in plain words, in the order of the catalogue. */
const GROUPS: Record<string, Record<string, [name: string, about: string]>> = {
  Text: {
    heading: ['Heading', 'A title for the page or a part of it.'],
    text: ['Paragraph', 'Plain text.'],
    markdown: ['Formatted text', 'Text with bold words, links and lists.'],
    list: ['List', 'Bullet points or numbered steps.'],
    quote: ['Quotation', 'What someone said, and who.'],
    details: ['Question and answer', 'Opens to show its answer.'],
    table: ['Table', 'Rows and columns.'],
  },
  Layout: {
    hero: ['Opening banner', 'A large headline to start a page.'],
    section: ['Section', 'A titled part of the page.'],
    grid: ['Columns', 'Blocks side by side.'],
    card: ['Card', 'A box with a title and text.'],
  },
  'Pictures and video': {
    image: ['Image', 'A picture, with a caption if you like.'],
    video: ['Video', 'From a file, YouTube or Vimeo.'],
  },
  'Links and forms': {
    button: ['Button', 'A link that stands out.'],
    link: ['Link', 'A plain link.'],
    form: ['Form', 'Fields that a visitor fills in.'],
    nav: ['Menu', 'A row of links.'],
    languages: ['Language switch', 'This page in its other languages.'],
    pagination: ['Page numbers', 'For a long list of data.'],
  },
  'Tests and logic': {
    experiment: ['A/B test', 'Tries versions against each other.'],
    goal: ['Goal', 'Counts a visit as a test’s success.'],
    switch: ['Choice by visitor', 'Other blocks for other visitors.'],
    each: ['Repeat', 'The same blocks for each item.'],
    partial: ['Partial', 'Blocks that many pages share.'],
    outlet: ['Place for content', 'Where a partial shows the page.'],
    region: ['Region', 'Changes a part of your site’s page.'],
  },
  'Written by AI': {
    llm: ['AI text', 'A model writes it from your prompt.'],
    flow: ['AI text from a flow', 'One of your flows writes it.'],
  },
}

export const BUILT_IN_BLOCKS: ReadonlyMap<string, Presented> = new Map(
  Object.entries(GROUPS).flatMap(([group, types]) =>
    Object.entries(types).map(([type, [name, about]]) => [type, { name, group, about }]),
  ),
)

export function blockName(type: string): string {
  return BUILT_IN_BLOCKS.get(type)?.name ?? toWords(type.replaceAll('-', ' '))
}
