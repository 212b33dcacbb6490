import { expect, test } from 'vitest'
import { block, markupOf, text } from '../support/blocks.ts'

test.each([
  ['heading', { content: 'A', level: 2 }, '<h2>A</h2>'],
  ['text', { content: 'A', tone: 'muted' }, '<p class="eb-muted">A</p>'],
  ['markdown', { content: '*A*' }, '<p><em>A</em></p>\n'],
  ['image', { src: '/a.png', alt: '' }, '<img src="/a.png" alt="">'],
  [
    'image',
    { src: '/a', alt: 'A', caption: 'B', width: 2 },
    '<figure><img src="/a" alt="A" width="2"><figcaption>B</figcaption></figure>',
  ],
  ['link', { label: 'A', href: 'tel:1' }, '<a href="tel:1">A</a>'],
  ['button', { label: 'A', href: '#a' }, '<a class="eb-button" href="#a">A</a>'],
  [
    'list',
    { items: ['A', 0, false, text('B')], ordered: true },
    '<ol><li>A</li><li>0</li><li>false</li><li><p>B</p></li></ol>',
  ],
  [
    'table',
    { rows: [{ a: 1 }, { b: 2 }] },
    '<thead><tr><th scope="col">a</th></tr></thead><tbody><tr><td>1</td></tr><tr><td></td></tr>',
  ],
  ['table', { caption: 'A', rows: [[1, '<']] }, '<caption>A</caption><tbody><tr><td>1</td><td>&lt;</td></tr></tbody>'],
  ['table', { rows: [[[1, 2], [text('A')]]] }, '<td>[1,2]</td><td><p>A</p></td>'],
  [
    'card',
    { title: 'A', content: 'B', href: '/a' },
    '<article class="eb-card"><h3><a href="/a">A</a></h3><p>B</p></article>',
  ],
  [
    'hero',
    { title: 'A', media: [text('B')] },
    '<header class="eb-hero"><div><h1>A</h1></div><div><p>B</p></div></header>',
  ],
  [
    'nav',
    { links: [{ label: 'A', href: '/' }] },
    '<nav class="eb-nav" aria-label="Main"><ul><li><a href="/">A</a></li></ul></nav>',
  ],
  [
    'section',
    { title: 'A', anchor: 'a', children: [text('B')] },
    '<section class="eb-section" id="a"><h2>A</h2><p>B</p></section>',
  ],
  ['grid', { columns: 2, children: [text('A')] }, '<div class="eb-grid eb-cols-2"><p>A</p></div>'],
])('%s', async (type, properties, markup) => {
  expect(await markupOf(block(type, properties))).toContain(markup)
})

test('each binds the item and the loop, over any outer name, and has a branch for no items', async () => {
  const children = [text('{{ loop.index }}/{{ loop.length }} {{ tea }}')]
  const page = block('each', { items: '{{ teas }}', as: 'tea', children, empty: [text('none{{ tea }}')] })
  expect(await markupOf(page, { teas: ['a', 'b'], tea: 'outer' })).toBe('<p>1/2 a</p><p>2/2 b</p>')
  expect(await markupOf(page, { tea: 'outer' })).toBe('<p>noneouter</p>')
})
