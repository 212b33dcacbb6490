import { allBlocks, type Block, blocksIn } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import type { Fault } from '../../core/faults/errors.ts'
import type { Properties } from '../../core/values/values.ts'
import type { Page } from '../page/page.ts'
import { regionsOf } from '../page/references.ts'

const DOCUMENT_KEYS = ['title', 'description', 'image', 'canonical', 'noindex', 'jsonLd', 'layout', 'head']

/** Warns of what would be passed over: a region outside an overlay, and in one, all that is in no region. */
export function overlayWarnings(page: Page, document: Properties): Fault[] {
  if (page.output !== 'overlay')
    return regionsOf(page.content).map(({ path }) => ({ path, message: 'A region needs a page with "overlay: true"' }))
  return [
    ...DOCUMENT_KEYS.filter((key) => document[key]).map((key) => ({
      path: [key],
      message: 'An overlay leaves the document to the origin, so this is not used',
    })),
    ...outsideRegions(page.blocks).map(({ parts }) => ({
      path: parts.path,
      message: 'It is in no region, so it has no place on the origin’s page',
    })),
  ]
}

export function nestedRegionFaults({ blocks }: Page): Fault[] {
  return [...allBlocks(blocks)]
    .filter((block) => factsOf(block).region)
    .flatMap(({ parts }) => regionsOf(parts.expressions.flatMap(blocksIn)))
    .map(({ path }) => ({ path: path.slice(0, -2), message: 'A region cannot be inside another' }))
}

function outsideRegions(blocks: readonly Block[]): Block[] {
  return blocks.flatMap((block) => {
    const { definition, expressions } = block.parts
    const { region, isOutlet } = factsOf(block)
    if (region) return []
    return definition.html && !isOutlet ? block : outsideRegions(expressions.flatMap(blocksIn))
  })
}
