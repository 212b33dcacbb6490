import type { PartialSource } from '../../core/blocks/tree-parser.ts'
import { routeShape } from '../../core/paths/route.ts'
import { partialsFrom } from '../../render/check/check-page.ts'
import type { Settings } from '../../render/site/settings.ts'
import { parseSettings } from '../../render/site/settings.ts'
import type { SiteView } from '../../site/definition.ts'
import { findFile, type Site } from './read-site.ts'

/** The pages that have claimed a route so far, by the route's shape. */
export type RouteOwners = Map<string, ReturnType<SiteView['routeOwner']>>

/** A site folder, as a check sees it. */
export function folderView(site: Site, owners: RouteOwners): SiteView {
  return {
    where: 'in this folder',
    partials: sitePartials(site),
    settings: siteSettings(site),
    has: ({ kind, name }) => findFile(site, kind, name) !== undefined,
    read: ({ kind, name }) => findFile(site, kind, name)?.document,
    readAll: (kind) => site.files.filter((file) => file.kind === kind).map(({ document }) => document),
    datasetShape(name) {
      const table = findFile(site, 'datasets', name)?.table
      return table && { columns: table.columns, rows: table.rows.length }
    },
    routeOwner: (route) => owners.get(routeShape(route)),
  }
}

export function siteSettings(site: Site): Settings {
  return parseSettings(findFile(site, 'settings', 'site')?.document).settings
}

/** A partial whose blocks cannot be read counts as empty, not as missing, so that only its own file gets the fault. */
export function sitePartials(site: Site): PartialSource {
  const blocksOf = partialsFrom((name) => findFile(site, 'partials', name)?.document)
  return (name) => blocksOf(name) ?? (findFile(site, 'partials', name) && [])
}
