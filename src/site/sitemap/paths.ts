export const SITEMAP_PATH = '/sitemap.xml'
const ROBOTS_PATH = '/robots.txt'

const PART_PATH = /^\/sitemap-([1-9]\d{0,3})\.xml$/

/** At the root, since a sitemap may list only what lies in its own folder. */
export function sitemapPartPath(part: number): string {
  return `/sitemap-${part}.xml`
}

/** The place of a path among the sitemap's files: 0 for `/sitemap.xml`, and from 1 for the parts of an index. */
export function sitemapNumber(path: string): number | undefined {
  if (!path.startsWith('/sitemap')) return undefined
  return path === SITEMAP_PATH ? 0 : Number(PART_PATH.exec(path)?.[1]) || undefined
}

/** Whether a site with a `url` answers at this path by itself. */
export function isCrawlerPath(path: string): boolean {
  return path === ROBOTS_PATH || sitemapNumber(path) !== undefined
}
