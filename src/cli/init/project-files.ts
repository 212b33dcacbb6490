import { existsSync } from 'node:fs'
import { readdir, readFile } from 'node:fs/promises'
import { basename, join, relative, resolve } from 'node:path'
import { CONFIGS } from '../dev/local-worker.ts'
import { PACKAGE_ROOT } from '../own-package.ts'
import { originSetting, originSite } from './origin-files.ts'

const TSCONFIG = {
  compilerOptions: {
    target: 'es2024',
    lib: ['es2024'],
    module: 'preserve',
    types: ['@cloudflare/workers-types'],
    strict: true,
    allowImportingTsExtensions: true,
    // The command line loads custom blocks in Node, which only strips types.
    erasableSyntaxOnly: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ['site'],
  // Tests use Node's types, and the Worker does not.
  exclude: ['site/**/*.test.ts'],
}

/**
 * The files of a new project, by path. The starter and wrangler.toml are the package's own.
 * @param origin A site to stand in front of, in place of the starter.
 */
export async function projectFiles(dir: string, origin?: string): Promise<Map<string, string | Uint8Array>> {
  const wrangler = (await readFile(join(PACKAGE_ROOT, 'wrangler.toml'), 'utf8'))
    // A Workflow's name is unique in an account, so it takes the project's name too.
    .replace(/^name = "edgeblocks/gm, `name = "${projectName(dir)}`)
    .replace('"dist/studio"', '"node_modules/edgeblocks/dist/studio"')
  const files = new Map<string, string | Uint8Array>([
    [
      CONFIGS.find((name) => existsSync(join(dir, name))) ?? 'wrangler.toml',
      wrangler + (origin ? originSetting(origin) : ''),
    ],
    ['tsconfig.json', `${JSON.stringify(TSCONFIG, null, 2)}\n`],
    ['.gitignore', 'node_modules/\n.wrangler/\n.dev.vars\n.pulled.json\n'],
  ])
  if (origin) return new Map([...files, ...(await originSite())])
  for (const entry of await readdir(join(PACKAGE_ROOT, 'site'), { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name)
    if (entry.isFile() && !entry.name.startsWith('.')) files.set(relative(PACKAGE_ROOT, path), await readFile(path))
  }
  return files
}

/** What a file that was kept still needs from the one that `init` would have written. */
export async function adviceFor(dir: string, name: string, ours: string | Uint8Array): Promise<string | undefined> {
  const isConfig = CONFIGS.includes(name)
  if (typeof ours !== 'string' || (!isConfig && name !== '.gitignore')) return undefined
  const theirs = await readFile(join(dir, name), 'utf8')
  const wanted = isConfig
    ? /(?<=^(binding|class_name) = ")\w+|^(crons|redact_query_string|invocation_logs|EDGEBLOCKS_ORIGIN)|(?<=^\[)assets/gm
    : /[^/\n]+/g
  const lacking = ours.match(wanted)?.filter((word) => !theirs.includes(word)) ?? []
  if (lacking.length === 0) return undefined
  return isConfig
    ? `It lacks ${lacking.join(', ')}. The Worker needs these settings, with "main" an entry like site/worker.ts:\n\n${ours}`
    : `Add to it: ${lacking.join(', ')}. Keys go into .dev.vars, and must not be committed`
}

/** The folder's name, in the letters that both npm and Workers allow. */
export function projectName(dir: string): string {
  const words =
    basename(resolve(dir))
      .toLowerCase()
      .slice(0, 50)
      .match(/[a-z0-9]+/g)
      ?.join('-') ?? 'edgeblocks'
  // A package cannot depend on one of its own name.
  return words === 'edgeblocks' ? 'edgeblocks-site' : words
}
