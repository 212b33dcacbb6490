import type { Explained } from '../../api/preview.ts'
import { KIB } from '../../core/limits/limits.ts'
import type { OverlayPlan } from '../../render/overlay/overlay-plan.ts'
import { regionsIn } from '../../render/overlay/region-markup.ts'
import { cutPage, joinPage } from '../origin/cut-page.ts'
import { gapFiller } from '../origin/gap-filler.ts'
import { fetchOrigin, hasOrigin } from '../origin/origin.ts'
import { isReadablePage } from '../origin/origin-page.ts'
import type { AdminContext } from './operation.ts'
import { Problem } from './problem.ts'

/** The origin's page at a path, as anyone would get it, with the regions of a preview in it. */
export async function previewOnOrigin(
  markup: string,
  { styles, sources }: OverlayPlan,
  path: string,
  c: AdminContext,
): Promise<{ html: string; origin: NonNullable<Explained['origin']> }> {
  if (!hasOrigin(c.env))
    throw new Problem(
      409,
      'An overlay needs a site to change. Set EDGEBLOCKS_ORIGIN, or run "edgeblocks dev --origin URL"',
    )
  // A new request, so that the token stays here.
  const request = new Request(new URL(c.req.url).origin + path, { headers: { accept: 'text/html' } })
  const response = await fetchOrigin(request, c.env)
  if (!isReadablePage(response) || !response.body) {
    const target = response.headers.get('location')
    throw new Problem(
      409,
      `The origin has no page at ${path}: it answered ${response.status}${target ? `, to ${target}` : ''}`,
    )
  }
  // The studio finds a region that only changes an element by this attribute.
  const regions = regionsIn(markup).map((region) =>
    region.path && !region.holds?.endsWith('blocks')
      ? { ...region, attributes: { ...region.attributes, 'data-block': region.path } }
      : region,
  )
  const cut = await cutPage(response.body, regions)
  if (!cut) throw new Problem(413, `The origin’s page at ${path} is too large to preview`)
  const bytes = joinPage(cut, gapFiller(regions, styles, sources, false))
  return {
    html: decodePage(bytes, response.headers),
    origin: { path, regions: regions.map(({ select }, index) => ({ select, matched: cut.matched.includes(index) })) },
  }
}

function decodePage(bytes: Uint8Array, headers: Headers): string {
  const declarations = `${headers.get('content-type')} ${new TextDecoder().decode(bytes.subarray(0, KIB))}`
  try {
    return new TextDecoder(/charset\s*=\s*["']?([\w-]+)/i.exec(declarations)?.[1]).decode(bytes)
  } catch {
    // As in a browser, a charset that nobody knows is no reason to show nothing.
    return new TextDecoder().decode(bytes)
  }
}
