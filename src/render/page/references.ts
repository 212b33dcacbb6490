import { allBlocks, type Block } from '../../core/blocks/block.ts'
import { assemble } from '../../core/blocks/value.ts'
import type { Path } from '../../core/errors.ts'
import { textAt } from '../../core/values.ts'
import type { Page } from './page.ts'

/** A block's properties as they were written, with nothing in place of what varies. */
export function writtenProperties({ parts }: Block): unknown {
  return assemble(parts.properties, () => undefined)
}

/** The flows that a page's blocks run, and where each is named. */
export function flowsOf({ blocks }: Page): { name: string; path: Path }[] {
  return [...allBlocks(blocks)]
    .filter(({ type }) => type === 'flow')
    .map((block) => ({
      name: textAt(writtenProperties(block), 'flow') ?? '',
      path: [...block.parts.path, 'properties', 'flow'],
    }))
}
