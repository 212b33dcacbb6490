import { existsSync } from 'node:fs'
import { messageOf } from '../../core/faults/errors.ts'
import { type Row, type Table, toTable } from '../../data/files/table.ts'
import type { Flow } from '../../flow/flow.ts'
import { type InputPrefix, listedInput } from '../../runs/requests/listed-inputs.ts'
import {
  callsEcho,
  describeUntranslated,
  NOT_FROM_ECHO,
  usableTranslations,
  withTranslations,
} from '../../site/texts/new-translations.ts'
import { SiteTexts, textKey, translationsIn } from '../../site/texts/site-texts.ts'
import { readDatasetFile } from '../dataset-file.ts'
import { report, UserError } from '../output.ts'
import { sitePartials, siteSettings } from '../site/folder-view.ts'
import { readSite } from '../site/read-site.ts'
import { formatFinding, locate } from '../site/site-file.ts'

export interface RunInput {
  table: Table
  /** Set if it is a listed input, and has no rows. */
  isDone?: boolean
  /** What to write for the flow's result. `undefined` leaves the output file as it is. */
  toOutput(result: Table, blocks: Flow['blocks']): Promise<Table | undefined>
}

const LISTERS: Record<InputPrefix, (site: string, output: string | undefined) => Promise<RunInput>> = {
  site: listTexts,
  experiment() {
    throw new UserError(
      'The results of an experiment are on the Worker. Start this run there, with a schedule or POST /_api/runs',
    )
  },
}

/** Reads a file, or lists an input such as `site:texts` from the site folder. */
export async function openInput(input: string, site: string, output: string | undefined): Promise<RunInput> {
  const listed = listedInput(input)
  if (listed) return LISTERS[listed.prefix](site, output)
  return { table: await readFile(input), toOutput: async (result) => result }
}

/** As on the Worker, what the output has a translation for is neither listed nor overwritten. */
async function listTexts(root: string, output: string | undefined): Promise<RunInput> {
  const site = await readSite(root)
  const view = { partials: sitePartials(site), settings: siteSettings(site) }
  const texts = new SiteTexts()
  for (const { kind, name, file, document, faults } of site.files) {
    if (kind !== 'pages' && kind !== 'partials' && kind !== 'settings') continue
    if (faults.length > 0) throw new UserError((await locate(file, faults)).map(formatFinding).join('\n'))
    if (kind === 'pages') texts.addPage(name, document, view)
  }
  if (texts.all.length === 0) throw new UserError(`No page in ${root} has a text and more than one of "languages"`)
  const readOutput = async (): Promise<Table> => (output && existsSync(output) ? readFile(output) : toTable([]))
  const translated = await translationsIn([(await readOutput()).rows])
  const rows = texts.all
    .filter((row) => !translated.has(textKey(row)))
    .map(({ text, language }) => ({ text, language }))
  return {
    table: toTable(rows),
    isDone: rows.length === 0,
    async toOutput(result, blocks) {
      if (!result.columns.includes('translation')) return result
      if (output && callsEcho(blocks)) return void report(`warning: ${NOT_FROM_ECHO}`)
      const usable = await usableTranslations([result.rows])
      const failed = rows.filter((row) => !usable.has(textKey(row)))
      if (failed.length > 0) report(`warning: ${describeUntranslated(failed.length)}`)
      if (usable.size === 0) return undefined
      // Read again, for the edits made during the run.
      const before = await readOutput()
      const merged: Row[][] = []
      for await (const batch of withTranslations([before.rows], usable)) merged.push(batch)
      return toTable(merged.flat(), [...new Set([...before.columns, ...result.columns])])
    },
  }
}

function readFile(path: string): Promise<Table> {
  return readDatasetFile(path, (message) => report(`warning: ${path}: ${message}`)).catch((error: unknown) => {
    throw new UserError(`${path} cannot be read: ${messageOf(error)}`)
  })
}
