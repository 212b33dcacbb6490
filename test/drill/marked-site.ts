// A site whose every part carries a mark such as `page=7;`, so that a response tells what it was made from.
const text = (content) => ({ type: 'text', properties: { content } })
const partial = { type: 'partial', properties: { name: 'band' } }
const each = (items, content) => ({ type: 'each', properties: { items, children: [text(content)] } })

const STOCK_ROWS = 600
export const RUN_ROWS = 120

/** The documents that are published again and again: how to make one with a mark, and where it shows. */
export const DOCUMENTS = {
  band: {
    path: '/partials/band',
    shownAt: '/doc',
    make: (n) => [text(`band=${n};`), text(`band=${n}; who={{ name }};`)],
  },
  page: {
    path: '/pages/doc',
    shownAt: '/doc',
    make: (n) => ({
      route: '/doc/:id',
      title: `page=${n};`,
      context: { cookie: { from: 'cookie:name' }, header: { from: 'header:x-name' } },
      blocks: [
        partial,
        ...['id', 'name', 'cookie', 'header', 'visitor'].map((name) => text(`page=${n}; who={{ ${name} }};`)),
        partial,
      ],
    }),
  },
  stock: {
    path: '/datasets/stock',
    shownAt: '/stock',
    // Padded, so that the rows lie in several KV keys.
    make: (n) => Array.from({ length: STOCK_ROWS }, (_, sku) => ({ sku, mark: `stock=${n};`, pad: 'x'.repeat(300) })),
  },
}

const row = (sku) => ({ dataset: 'stock', where: { sku }, one: true })

export const PAGES = {
  stock: {
    route: '/stock/:id',
    data: { first: row(0), last: row(STOCK_ROWS - 1) },
    blocks: [text('{{ first.mark }} who={{ id }};'), text('{{ last.mark }}')],
  },
  made: {
    route: '/made/:id',
    data: { rows: { dataset: 'made' } },
    blocks: [text('who={{ id }};'), each('{{ rows }}', '{{ item.a }}')],
  },
  trial: {
    route: '/trial/:id',
    blocks: [
      {
        type: 'experiment',
        properties: {
          key: 'trial',
          goal: 'seen',
          variants: ['a', 'b'].map((name) => ({ name, children: [text(`variant=${name}; who={{ visitor }};`)] })),
        },
      },
      { type: 'goal', properties: { name: 'seen' } },
    ],
  },
  ask: {
    route: '/ask/:id',
    blocks: [
      {
        type: 'llm',
        properties: { prompt: 'who={{ id }};', fallback: 'who={{ name }};', timeout: 1, cache: { ttl: 2, stale: 600 } },
      },
    ],
  },
}

/** The marks that each page must have, and how often at least. */
export const EXPECTED = {
  '/doc': { page: 6, band: 4, who: 7 },
  '/stock': { stock: 2, who: 1 },
  '/made': { run: RUN_ROWS, who: 1 },
  '/trial': { variant: 1, who: 1 },
  '/ask': { who: 1 },
}

export const marksIn = (body, kind) =>
  [...body.matchAll(new RegExp(`\\b${kind}=([\\w-]*);`, 'g'))].map(([, mark]) => mark)

/** Views a page as a visitor who gives their name in every way that there is. */
export async function view(url, page, who = 'nobody', accept = 'text/html') {
  const headers = { accept, 'x-name': who, cookie: `name=${who}; edgeblocks_visitor=${who}` }
  const response = await fetch(`${url}${page}/${who}?name=${who}`, { headers })
  return { status: response.status, body: await response.text() }
}
