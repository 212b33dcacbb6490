import type { Block } from '../../core/blocks/block.ts'
import type { Template } from '../../core/placeholders/parse.ts'
import type { Binding } from '../../data/query/binding.ts'
import type { ContextRule } from '../context/context-rule.ts'
import type { Settings } from '../site/settings.ts'
import type { SiteVariables } from '../site/site-variables.ts'
import type { HeadPart } from './head-value.ts'

/** A page, parsed. Its variables are keyed by upper-case name. */
export interface Page {
  route: string
  /** What its blocks become: a whole document, markup for another page to hold, or changes to the origin's page. */
  output: 'document' | 'fragment' | 'overlay'
  title: Template
  description: Template
  head: HeadPart[]
  /** The languages offered; none if the page names neither `languages` nor `lang`. */
  languages: string[]
  /** Whether it names `languages`, to which the variable `language` is then limited, whatever its source. */
  limitsLanguage: boolean
  maxAge: number
  vars: Map<string, unknown>
  context: Map<string, ContextRule>
  /** In the order written, since each may use those before it. */
  data: Map<string, Binding>
  blocks: Block[]
  /** The site's settings, with the page's own `theme` and `head` over them. */
  site: Settings
  /** What the settings define, also where the page defines a name otherwise. */
  siteVariables: SiteVariables
  /** What its links within the site start with, such as `/de`. */
  linkPrefix: string
  /** Its own blocks, without the layout. The JSON format gives these. */
  content: Block[]
  /** With a layout, `blocks` are the layout's, and the page's own are inside the one at `mainIndex`. */
  layout: { name: string; isOwn: boolean; mainIndex: number } | undefined
  /** The partials that it includes, at any depth. */
  partials: string[]
}
