import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ELEMENT_INDEX } from '../../src/core/html/element-index.ts'
import { makeSelector } from '../../src/studio/overlay/make-selector.ts'
import { listElements } from '../../src/worker/admin/list-elements.ts'
import { atLeast } from '../support/fuzz.ts'

async function read(html) {
  const { body, elements } = listElements(new Response(html).body)
  return { numbered: await new Response(body).text(), elements }
}

/** The index of the element that the rewriter finds first. */
async function firstMatch(numbered, selector) {
  const found = []
  const rewriter = new HTMLRewriter().on(selector, {
    element: (one) => void found.push(one.getAttribute(ELEMENT_INDEX)),
  })
  await rewriter.transform(new Response(numbered)).text()
  return Number(found[0])
}

test.each([
  ['<p id=promo data-testid=a class=b it>', '#promo'],
  ['<p id=":r1:" data-testid=offer class=b it>', '[data-testid="offer"]'],
  [
    '<p id=ember412 class="css-1x9k2 Hero_title__aB3xZ sc-bdVaJa kXyZaB mt-4 md:flex text-lg is-open lead" it>',
    '.lead',
  ],
  ['<p class="card__title" it>', '.card__title'],
  ['<p id=heroBanner it>', '#heroBanner'],
  ['<p id=twice></p><p id=twice it></p>', 'body > p:nth-of-type(2)'],
  ['<h1 class="text-xl" it>', 'h1'],
  ['<a href=/a></a><a href=/buy it></a>', 'a[href="/buy"]'],
  ['<a href=/a></a><a href="/b&amp;c" it></a>', 'body > a:nth-of-type(2)'],
  ['<p class=price></p><div id=pro><div><p class=price it></p><p></p></div></div>', '#pro .price'],
  ['<div id=pro><div><img><b it></b></div></div>', '#pro b'],
  ['<table><tr><td>1</td></tr><tr><td it>2</td></tr></table>', 'table > tr:nth-of-type(2) > td'],
  ['<ul id=list><li>1<li it>2</ul>', '#list > li > li'],
  ['<o:p></o:p><o:p it></o:p>', 'body > *:nth-child(2)'],
])('in %s the element is %s', async (markup, selector) => {
  const { numbered, elements } = await read(`<html><body>${markup}</body></html>`)
  const index = elements.findIndex(({ attributes }) => 'it' in attributes)
  expect(makeSelector(elements, index)).toBe(selector)
  expect(await firstMatch(numbered, selector)).toBe(index)
})

test('there is no selector where none could come first', async () => {
  const { elements } = await read('<div><p></p><p></p></div><p></p><p></p>')
  expect(makeSelector(elements, 4)).toBeUndefined()
})

test('in any tag soup, the rewriter’s first match is the element that the selector was made for', async () => {
  const tag = fc.constantFrom('div', 'DIV', 'p', 'li', 'main', 'a', 'img', 'svg', 'path', 'table', 'tr', 'x-y', 'o:p')
  const attribute = fc.constantFrom(
    '',
    '',
    ' id=a',
    ' id=A',
    ' class="a b"',
    ' class=b class=c',
    ' class=c',
    ' name=n',
    ' data-cy=é',
    ' /',
  )
  const token = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(tag, attribute).map(([name, more]) => `<${name}${more}>`) },
    { weight: 2, arbitrary: tag.map((name) => `</${name}>`) },
  )
  const property = fc.asyncProperty(fc.array(token, { minLength: 5, maxLength: 20, size: 'max' }), async (tokens) => {
    const { numbered, elements } = await read(`<html><body>${tokens.join('')}`)
    for (const index of elements.keys()) expect(await firstMatch(numbered, makeSelector(elements, index))).toBe(index)
  })
  await fc.assert(property, atLeast(150))
})
