import { after } from '../../core/async/maybe-async.ts'
import type { Block } from '../../core/blocks/block.ts'
import type { Built } from '../../core/blocks/built.ts'
import { evaluate } from '../../core/blocks/evaluate.ts'
import { Scope } from '../../core/blocks/scope.ts'
import type { Fault } from '../../core/faults/errors.ts'
import { Meter } from '../../core/limits/meter.ts'
import { ContextView } from '../../core/variables/context-view.ts'
import { standInVisitor, type Visitor } from '../context/visitor.ts'
import { blockSources, headSources } from '../document/allowed-sources.ts'
import { compileDocument, type DocumentOptions } from '../document/document.ts'
import { languageTemplate } from '../document/document-language.ts'
import { compileFragment } from '../document/fragment.ts'
import { scopedStyles } from '../document/scoped-styles.ts'
import { derivePolicy } from '../document/security-policy.ts'
import type { OverlayPlan } from '../overlay/overlay-plan.ts'
import { planOverlay } from '../overlay/overlay-plan.ts'
import type { Page } from '../page/page.ts'
import { PageVariables } from '../page/page-variables.ts'
import type { Extra } from '../render-host.ts'
import { linkPrefixer } from '../site/language-paths.ts'
import { type Analysis, analyse } from './analysis.ts'
import { type CachePolicy, deriveCachePolicy } from './caching.ts'
import { Cases } from './cases.ts'
import { toChunks } from './chunk.ts'
import { type Ahead, Compiler } from './compiler.ts'
import { lazy } from './compiling.ts'
import { buildConstants } from './constants.ts'
import { randomEdge } from './markers.ts'
import type { Output } from './output.ts'
import { HTML_OUTPUT, JSON_OUTPUT } from './output.ts'
import { personalFill } from './recording.ts'
import type { Fill, Piece } from './sequence.ts'
import { piecesOf, type Sequence, toSequence } from './sequence.ts'
import { Stage } from './stage.ts'

/** A compiled page: plain data and closures that any number of requests can share. */
export interface Plan {
  page: Page
  analysis: Analysis
  constants: ReadonlyMap<Block, Built>
  /** The failures of blocks that read nothing. */
  faults: Fault[]
  /** What the constants cost, which every render of the plan starts from. */
  spent: Meter
  cases: Cases
  /** What its markers start and end with. */
  edge: string
  /** The whole response in each format, to be recorded for each case. Absent from a traced plan. */
  outputs: { html: Sequence; json(): Sequence } | undefined
  /** The HTML document with every block built in full. */
  plainDocument(): Sequence
  /** What hooks find in `context.extra` while there is no request. */
  extra: Extra
  caching: CachePolicy
  securityPolicy: string
  overlay: OverlayPlan | undefined
}

export interface PlanOptions extends DocumentOptions {
  /** Sources to allow besides the defaults, by Content-Security-Policy directive. */
  csp?: Record<string, string[]>
  /** The `extra` of the hooks that run ahead of time. */
  extra?: Extra
  /** For a preview, whose stand-ins may replace even the page's own variables. */
  previewFor?: Visitor
  /** Takes no short cuts, so that every block can be watched as it is built. */
  traced?: boolean
}

// A shorter text is copied into each recording, since every separate part costs a request a little.
const SHARED_TEXT = 1024

export async function compilePlan(page: Page, options: PlanOptions = {}): Promise<Plan> {
  const analysis = analyse(page)
  const spent = new Meter()
  const ahead = new Scope(new PageVariables(page, [], options.previewFor ?? standInVisitor()), {
    meter: spent,
    markup: true,
    settle: ({ initial }) => initial,
    contextFor: (block, scope) => new ContextView(scope, block.parts.definition.declared, options.extra ?? {}),
  })
  const { built, faults } = await buildConstants(page.blocks, analysis, ahead)
  const cases = new Cases(page, analysis)
  // A preview is rendered once.
  if (options.previewFor) cases.release()
  const known: Ahead = { analysis, constants: built, scope: ahead, edge: randomEdge() }
  const stage = new Stage(cases.personal)
  const prefixHtml = linkPrefixer(page.site, page.linkPrefix, false)
  const compiler = new Compiler(known, withLinks(HTML_OUTPUT, prefixHtml))
  const styles = page.output === 'document' ? '' : scopedStyles(page, analysis.blocks, options.css)
  const compileHtml = (at: Stage, compile: (blocks: Block[]) => Piece[]): { pieces: Piece[]; shell: string } => {
    const body = framed(page, compile)
    if (page.output === 'document') return compileDocument(page, known, compiler, at, body, options)
    const pieces = page.output === 'fragment' ? compileFragment(page, compiler, at, body, styles) : body
    return { pieces, shell: `<style>${styles}</style>` }
  }
  const { pieces, shell } = compileHtml(stage, (blocks) => compiler.pieces(blocks, stage))
  const json = lazy(() =>
    withSharedChunks(
      compileJson(
        page,
        new Compiler(known, withLinks(JSON_OUTPUT, linkPrefixer(page.site, page.linkPrefix, true))),
        stage,
      ),
      true,
    ),
  )
  const plain = (): Piece[] =>
    compileHtml(Stage.DIRECT, (blocks) => blocks.map((block) => evaluated(block, prefixHtml))).pieces
  return {
    page,
    analysis,
    constants: options.traced ? new Map() : built,
    faults,
    spent: options.traced ? new Meter() : spent,
    cases,
    edge: known.edge,
    outputs: options.traced ? undefined : { html: withSharedChunks(pieces, false), json },
    plainDocument: lazy(() => toSequence(plain())),
    extra: options.extra ?? {},
    caching: deriveCachePolicy(analysis, page),
    overlay: page.output === 'overlay' ? await planOverlay(page, analysis, styles) : undefined,
    securityPolicy: await derivePolicy(
      shell,
      options.csp,
      headSources(page.site),
      ...[...analysis.blocks].map(blockSources),
    ),
  }
}

/** The pieces of the body. What a layout has before and after the page becomes its header and its footer. */
function framed({ blocks, layout }: Page, compile: (blocks: Block[]) => Piece[]): Piece[] {
  if (!layout) return compile(blocks)
  const { mainIndex } = layout
  const frame = (tag: string, inside: Block[]): Piece[] =>
    inside.length > 0 ? [`<${tag} class="eb-frame">`, ...compile(inside), `</${tag}>`] : []
  return [
    ...frame('header', blocks.slice(0, mainIndex)),
    ...compile(blocks.slice(mainIndex, mainIndex + 1)),
    ...frame('footer', blocks.slice(mainIndex + 1)),
  ]
}

function withLinks(output: Output, prefixLinks: (text: string) => string): Output {
  return { ...output, block: (built) => prefixLinks(output.block(built)) }
}

function compileJson(page: Page, compiler: Compiler, stage: Stage): Piece[] {
  const texts = { title: page.title, description: page.description, lang: languageTemplate(page) }
  const members = Object.entries(texts).flatMap(([key, text]) => [`"${key}":"`, ...compiler.text(text, stage), '",'])
  return ['{', ...members, '"blocks":[', ...compiler.pieces(page.content, stage), ']}']
}

/** Encodes the long constant texts once, for all cases. */
function withSharedChunks(pieces: Piece[], isJson: boolean): Sequence {
  const share = (piece: Piece): Piece[] =>
    typeof piece !== 'string' || piece.length < SHARED_TEXT
      ? [piece]
      : toChunks([piece], isJson).map((chunk) => personalFill([], () => chunk))
  return toSequence(piecesOf(toSequence(pieces)).flatMap(share))
}

function evaluated(block: Block, prefixLinks: (markup: string) => string): Fill {
  return (scope) => after(evaluate(block, scope), (built) => prefixLinks(built?.html ?? ''))
}
