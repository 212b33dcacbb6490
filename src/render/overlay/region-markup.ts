import * as v from 'valibot'
import { unescapeText } from '../../core/html/escape.ts'
import { html } from '../../core/html/html.ts'
import type { Html } from '../../core/html/markup.ts'

export const PLACES = ['inside', 'start', 'end', 'before', 'after', 'instead'] as const

const SettingsSchema = v.object({
  select: v.string(),
  place: v.picklist(PLACES),
  /** What its markup is; absent if it only sets attributes. */
  holds: v.optional(v.picklist(['blocks', 'isolated blocks', 'text'])),
  /** Null takes an attribute away. */
  attributes: v.record(v.string(), v.nullable(v.string())),
})

type RegionSettings = v.InferOutput<typeof SettingsSchema>

/** A region as one visitor is shown it. */
export interface ShownRegion extends RegionSettings {
  markup: string
  /** In a traced render, the path of its block. */
  path: string | undefined
}

// Text is escaped, so only a block can write this element.
const REGION = /<eb-region(?: data-block="([^"]*)")? data-region="([^"]*)">(.*?)<\/eb-region>/gs

// Most regions have the same settings on every view. Attributes can hold a visitor's values, hence the bounds.
const MOST_KNOWN = 200
const LONGEST_KNOWN = 1000
const known = new Map<string, RegionSettings>()

/** A region's place in the markup of its page, so that an overlay is planned and rendered like any page. */
export function regionMarkup(settings: RegionSettings, content: unknown): Html {
  return html`<eb-region data-region="${JSON.stringify(settings)}">${content}</eb-region>`
}

/** The regions in the markup of an overlay, in their order. */
export function regionsIn(markup: string): ShownRegion[] {
  return Array.from(markup.matchAll(REGION), ([, path, settings = '', content = '']) => ({
    ...readSettings(settings),
    markup: content,
    path: path && unescapeText(path),
  }))
}

function readSettings(written: string): RegionSettings {
  const found = known.get(written)
  if (found) return found
  const settings = v.parse(SettingsSchema, JSON.parse(unescapeText(written)))
  if (known.size >= MOST_KNOWN) known.clear()
  // A copy, since a part of a string keeps the whole page's markup alive.
  if (written.length <= LONGEST_KNOWN) known.set([...written].join(''), settings)
  return settings
}
