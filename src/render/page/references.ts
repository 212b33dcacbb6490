import { allBlocks, type Block } from '../../core/blocks/block.ts'
import type { BlockFacts } from '../../core/blocks/definition.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import type { Path } from '../../core/faults/errors.ts'
import type { Page } from './page.ts'

/** Something that a page names, and where. */
export interface Named {
  name: string
  path: Path
}

/** The flows that a page's blocks run. */
export function flowsOf({ blocks }: Page): Named[] {
  return namedBy(blocks, 'flow', 'flow')
}

/** The models that a page's blocks name. */
export function modelsOf({ blocks }: Page): Named[] {
  return namedBy(blocks, 'model', 'model')
}

/** The selectors of the regions among these blocks and below them. */
export function regionsOf(blocks: readonly Block[]): Named[] {
  return namedBy(blocks, 'region', 'select')
}

export function experimentsIn(blocks: Iterable<Block>): NonNullable<BlockFacts['experiment']>[] {
  return [...blocks].flatMap((block) => factsOf(block).experiment ?? []).map(({ key, variants }) => ({ key, variants }))
}

function namedBy(blocks: readonly Block[], fact: 'flow' | 'model' | 'region', property: string): Named[] {
  return [...allBlocks(blocks)].flatMap((block) => {
    const name = factsOf(block)[fact]
    return name === undefined ? [] : [{ name, path: [...block.parts.path, 'properties', property] }]
  })
}
