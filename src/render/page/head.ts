import type { Fault } from '../../core/faults/errors.ts'
import { html, toMarkup } from '../../core/html/html.ts'
import { NOT_FOUND_ROUTE } from '../../core/paths/route.ts'
import { fillTemplate } from '../../core/placeholders/fill.ts'
import { parseTemplate, templateVars } from '../../core/placeholders/parse.ts'
import type { Variables } from '../../core/variables/variables.ts'
import { prefixedOnce } from '../site/language-paths.ts'
import { addressOf, alternatesOf, rowDeciders } from './address.ts'
import type { PageScope } from './find-variable.ts'
import type { HeadKeys } from './head-keys.ts'
import type { HeadPart } from './head-value.ts'
import { jsonValue, parseText, urlValue } from './head-value.ts'
import { laterPageQuery } from './later-page.ts'

/** The head of a page, but for its title and description. The parts are apart so that each varies only by what it reads. */
export function parseHead(page: PageScope, keys: HeadKeys, faults: Fault[]): HeadPart[] {
  const { icon, stylesheets = [], scripts = [] } = page.site.head ?? {}
  const link = (url: string, isCode: boolean, write: (url: string) => unknown): HeadPart => {
    const { vars, read } = urlValue(parseTemplate(url), !isCode)
    return part('head', vars, (variables) => [read(variables)].map((found) => found && write(found)))
  }
  return [
    ...(icon ? [link(icon, false, (url) => html`<link rel="icon" href="${url}">`)] : []),
    ...noindex(keys.noindex, faults),
    ...(page.route === NOT_FOUND_ROUTE ? [] : [...addresses(page, keys), ...linkPreview(page, keys, faults)]),
    ...jsonLd(keys.jsonLd, faults),
    ...stylesheets.map((written) => link(written, true, (url) => html`<link rel="stylesheet" href="${url}">`)),
    ...scripts.map((written) => link(written, true, (url) => html`<script src="${url}" defer></script>`)),
  ]
}

function part(key: string, vars: string[], write: (variables: Variables) => unknown): HeadPart {
  return { key, vars, read: (variables) => toMarkup(write(variables)) }
}

function noindex(written: HeadKeys['noindex'], faults: Fault[]): HeadPart[] {
  if (!written) return []
  const { vars, read } = jsonValue(written, ['noindex'], faults)
  // A cell of a CSV file or a query value spells its "false" as text.
  const isOn = (value: unknown): boolean => Boolean(value) && !/^(false|0|no|off)$/i.test(String(value))
  return [part('noindex', vars, (variables) => isOn(read(variables)) && html`<meta name="robots" content="noindex">`)]
}

function jsonLd(written: HeadKeys['jsonLd'], faults: Fault[]): HeadPart[] {
  if (!written) return []
  const { vars, read } = jsonValue(written, ['jsonLd'], faults)
  return [part('jsonLd', vars, (variables) => html`<script type="application/ld+json">${read(variables)}</script>`)]
}

/** The canonical link, and the `hreflang` links. */
function addresses(page: PageScope, { canonical, noindex: isHidden }: HeadKeys): HeadPart[] {
  const { site, linkPrefix } = page
  const links = (url: string | undefined): unknown =>
    url && html`<link rel="canonical" href="${url}"><meta property="og:url" content="${url}">`
  if (canonical) {
    const { vars, read } = urlValue(parseTemplate(canonical), true)
    const inLanguage = (url: string | undefined): string | undefined =>
      url && /^\/(?!\/)/.test(url) ? prefixedOnce(site, linkPrefix, url) : url
    return [part('canonical', vars, (variables) => links(absolute(inLanguage(read(variables)), site.url)))]
  }
  if (!site.url) return []
  const address = addressOf(page)
  const later = laterPageQuery(page)
  // Whether another language has the row too, or as many pages, is not known without asking for its rows.
  const alternates = isHidden === true || rowDeciders(page).has('LANGUAGE') ? [] : alternatesOf(page)
  const [first, second] = alternates
  const hreflangs = first && second ? [...alternates, { ...first, language: 'x-default' }] : []
  return [
    part('route', [...templateVars(address), ...later.vars], (variables) => {
      const url = site.url + fillTemplate(address, variables)
      const query = later.read(variables)
      if (query) return links(`${url}${url.includes('?') ? '&' : '?'}${query}`)
      return [
        links(url),
        hreflangs.map(
          (one) =>
            html`<link rel="alternate" hreflang="${one.language}" href="${site.url + fillTemplate(one.address, variables)}">`,
        ),
      ]
    }),
  ]
}

/** The Open Graph tags, but for the address. */
function linkPreview({ site, title, description }: PageScope, keys: HeadKeys, faults: Fault[]): HeadPart[] {
  const images = [keys.image, site.head?.image].flatMap((url) =>
    url ? urlValue(parseText(url, ['image'], faults), true) : [],
  )
  if (!site.url && images.length === 0) return []
  const meta = (name: string, content: string | undefined): unknown =>
    content && html`<meta property="og:${name}" content="${content}">`
  return [
    part('title', templateVars(title), (variables) => [
      meta('type', 'website'),
      meta('site_name', site.name),
      meta('title', fillTemplate(title, variables) || site.name),
    ]),
    part('description', templateVars(description), (variables) =>
      meta('description', fillTemplate(description, variables)),
    ),
    part(
      'image',
      images.flatMap(({ vars }) => vars),
      (variables) => {
        const url = absolute(images.map(({ read }) => read(variables)).find(Boolean), site.url)
        return url && [meta('image', url), html`<meta name="twitter:card" content="summary_large_image">`]
      },
    ),
  ]
}

function absolute(url: string | undefined, siteUrl: string | undefined): string | undefined {
  return url && (URL.parse(url, siteUrl)?.href ?? url)
}
