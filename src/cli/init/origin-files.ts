import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '../own-package.ts'

// It selects the one element that any site has.
const OVERLAY = `# An overlay changes your site's page at its route. To see this one, open /?plan=pro
route: /
overlay: true
context: { plan: { from: "query:plan", oneOf: [free, pro], default: free } }
blocks:
  - type: region
    when: { plan: pro }
    properties:
      select: body
      place: start
      children: [{ type: text, properties: { content: Welcome back, tone: note } }]
`

/** The site folder of a project that stands in front of another site. It claims none of that site's paths. */
export async function originSite(): Promise<Map<string, string>> {
  // The starter's entry exports the classes that wrangler.toml names. Its custom blocks and its options are left out.
  const worker = (await readFile(join(PACKAGE_ROOT, 'site/worker.ts'), 'utf8'))
    .replace(/^import '\.\/.*\n/gm, '')
    .replace(/^export default .*/ms, 'export default createWorker()\n')
  return new Map([
    ['site/worker.ts', worker],
    ['site/pages/home.yaml', OVERLAY],
  ])
}

/** What to add to wrangler.toml. */
export function originSetting(origin: string): string {
  return `
# The site that the Worker stands in front of. A deployed Worker needs an address that Cloudflare can reach.
# On this machine, "edgeblocks dev --origin" or the same name in .dev.vars overrides it.
[vars]
EDGEBLOCKS_ORIGIN = ${JSON.stringify(origin)}
`
}
