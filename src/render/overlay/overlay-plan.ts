import { allBlocks, blocksIn } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import { blockSources } from '../document/allowed-sources.ts'
import { hashSource } from '../document/security-policy.ts'
import type { Page } from '../page/page.ts'
import { experimentsIn, regionsOf } from '../page/references.ts'
import type { Analysis } from '../plan/analysis.ts'

/** What an overlay needs, beyond any page's plan, to go into the origin's page. */
export interface OverlayPlan {
  /** The stylesheet that goes with each region's blocks. */
  styles: string
  /** What the origin's Content-Security-Policy must allow for its blocks, by directive. */
  sources: Record<string, string[]>
  /** The selectors through which a variant of an experiment can reach the page. */
  selectorsOf(experiment: string, variant: string): string[]
}

export async function planOverlay({ blocks }: Page, analysis: Analysis, styles: string): Promise<OverlayPlan> {
  const sources: OverlayPlan['sources'] = { 'style-src-elem': [await hashSource(styles)] }
  for (const [directive, more] of [...analysis.blocks].flatMap((block) => Object.entries(blockSources(block))))
    sources[directive] = [...(sources[directive] ?? []), ...more]

  const found: { experiment: string; variant?: string; selectors: string[] }[] = []
  for (const block of allBlocks(blocks)) {
    const { region, experiment } = factsOf(block)
    if (region)
      for (const { key } of experimentsIn(allBlocks([block]))) found.push({ experiment: key, selectors: [region] })
    const branches = experiment ? block.parts.expressions.filter(({ kind }) => kind === 'branch') : []
    for (const [index, branch] of branches.entries()) {
      const selectors = regionsOf(blocksIn(branch)).map(({ name }) => name)
      if (experiment) found.push({ experiment: experiment.key, variant: experiment.variants[index], selectors })
    }
  }
  const selectorsOf: OverlayPlan['selectorsOf'] = (experiment, variant) =>
    found.flatMap((one) => (one.experiment === experiment && (one.variant ?? variant) === variant ? one.selectors : []))
  return { styles, sources, selectorsOf }
}
