/** How the catalogue presents a block type. */
export interface Presented {
  group: string
  about: string
}

/** The built-in types, each in a line that fits under its picture, in the order of the catalogue. */
const GROUPS: Record<string, Record<string, string>> = {
  Text: {
    heading: 'A title for the page or a part of it.',
    text: 'Plain text.',
    markdown: 'Text with bold words, links and lists.',
    list: 'Bullet points or numbered steps.',
    quote: 'What someone said, and who.',
    details: 'Opens to show its answer.',
    table: 'Rows and columns.',
  },
  Layout: {
    hero: 'A large headline to start a page.',
    section: 'A titled part of the page.',
    grid: 'Blocks side by side.',
    card: 'A box with a title and text.',
  },
  'Pictures and video': {
    image: 'A picture, with a caption if you like.',
    video: 'From a file, YouTube or Vimeo.',
  },
  'Links and forms': {
    button: 'A link that stands out.',
    link: 'A plain link.',
    form: 'Fields that a visitor fills in.',
    nav: 'A row of links.',
    languages: 'This page in its other languages.',
    pagination: 'For a long list of data.',
  },
  'Tests and logic': {
    experiment: 'Tries versions against each other.',
    goal: 'Counts a visit as a test’s success.',
    switch: 'Other blocks for other visitors.',
    each: 'The same blocks for each item.',
    partial: 'Blocks that many pages share.',
    outlet: 'Where a partial shows the page.',
    region: 'Changes a part of your site’s page.',
  },
  'Written by AI': {
    llm: 'A model writes it from your prompt.',
    flow: 'One of your flows writes it.',
  },
}

export const BUILT_IN_BLOCKS: ReadonlyMap<string, Presented> = new Map(
  Object.entries(GROUPS).flatMap(([group, types]) =>
    Object.entries(types).map(([type, about]) => [type, { group, about }]),
  ),
)
