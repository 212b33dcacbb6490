import { defineBlock, field, type Html, html } from 'edgeblocks'
import * as v from 'valibot'
import { PAGE_QUERY } from '../../src/render/page/page-query.ts'

const Count = v.pipe(v.number(), v.integer(), v.minValue(1))

export const pagination = defineBlock({
  type: 'pagination',
  category: 'content',
  replaceable: true,
  description:
    'Links to the other pages of data that is split into pages. They keep the query values that the page reads.',
  input: field.titled(
    'Page numbers',
    v.strictObject({
      of: field.titled(
        'Pages of',
        v.object({ page: field.titled('Current page', Count), pages: field.titled('Number of pages', Count) }),
        { help: 'Data of the page that is split into pages.' },
      ),
      param: field.titled('Name in the address', v.optional(v.pipe(v.string(), v.nonEmpty()), 'page'), {
        help: 'The query name of the page number.',
        more: true,
      }),
      href: field.titled(
        'Path of a page',
        v.optional(v.pipe(field.url(), v.includes(':page', 'Expected a path with ":page" in it'))),
        { help: 'For a number in the path instead, such as /journal/:page.', more: true },
      ),
      label: field.titled('Name for screen readers', v.optional(field.text(), 'Pages'), { more: true }),
      previous: field.titled('Label of the link back', v.optional(field.text(), 'Previous')),
      next: field.titled('Label of the link forward', v.optional(field.text(), 'Next')),
    }),
  ),
  reads: [PAGE_QUERY],
  facts: ({ param = 'page' }, { href }) => ({ setsQuery: href === undefined ? String(param) : undefined }),
  prepare({ of: { page, pages }, param, href, ...words }, context) {
    const name = `${encodeURIComponent(param)}=`
    const kept = String(context.get(PAGE_QUERY) ?? '')
      .split('&')
      .filter((pair) => pair && !pair.toLowerCase().startsWith(name.toLowerCase()))
    const links = numbersAround(page, pages).map((number) => {
      const query = (href ? kept : [...kept, name + number]).join('&')
      const path = href?.replace(':page', String(number)) ?? ''
      return { number, href: query ? `${path}${path.includes('?') ? '&' : '?'}${query}` : path }
    })
    return { ...words, page, pages, links }
  },
  html({ page, pages, links, label, previous, next }) {
    if (pages === 1) return ''
    const step = (number: number, rel: string, text: string): Html[] =>
      links
        .filter((link) => link.number === number)
        .map(({ href }) => html`<li><a href="${href}" rel="${rel}">${text}</a></li>`)
    const numbers = links.map(({ number, href }, index) => {
      const gap = number - (links[index - 1]?.number ?? 0) > 1 && html`<li aria-hidden="true">…</li>`
      return number === page
        ? html`${gap}<li><a href="${href}" aria-current="page">${number}</a></li>`
        : html`${gap}<li><a href="${href}">${number}</a></li>`
    })
    return html`<nav class="eb-pagination" aria-label="${label}"><ul>${step(page - 1, 'prev', previous)}${numbers}${step(page + 1, 'next', next)}</ul></nav>`
  },
  css: [
    '.eb-pagination ul{display:flex;flex-wrap:wrap;align-items:center;justify-content:center;gap:.25rem;margin:0;padding:0;list-style:none}',
    '.eb-pagination li{margin:0}',
    '.eb-pagination a{display:block;box-sizing:border-box;min-width:2.75rem;padding:.5rem .75rem;border:1px solid transparent;border-radius:var(--eb-radius);text-align:center;text-decoration:none}',
    '.eb-pagination a:hover,.eb-pagination [aria-current]{border-color:currentColor}',
    '.eb-pagination [aria-current]{font-weight:700}',
  ].join(''),
})

/** The first page, the last, and the current one with its neighbours. */
function numbersAround(page: number, pages: number): number[] {
  const numbers = new Set([1, page - 1, page, page + 1, pages])
  return [...numbers].filter((number) => number >= 1 && number <= pages).sort((a, b) => a - b)
}
