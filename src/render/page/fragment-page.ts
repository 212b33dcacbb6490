import { allBlocks, Block, blocksIn } from '../../core/blocks/block.ts'
import { Branch } from '../../core/blocks/branch.ts'
import type { BlockDefinition } from '../../core/blocks/definition.ts'
import type { Expression, Value } from '../../core/blocks/value.ts'
import { onlyChooses } from '../plan/compile-choice.ts'
import type { Page } from './page.ts'

// Shows its nested blocks and nothing of its own.
const GROUP: BlockDefinition = { kind: 'block', type: '_group', declared: new Set() }

/**
 * A page's own blocks as a page without a document; with an id, only the blocks that have it.
 * `undefined` if no block with that id can be shown alone.
 */
export function fragmentPage(page: Page, id: string | undefined): Page | undefined {
  const blocks = id === undefined ? page.content : narrow(page.blocks, id)
  if (id !== undefined && blocks.length === 0) return undefined
  return {
    ...page,
    output: 'fragment',
    title: [],
    description: [],
    head: [],
    layout: undefined,
    blocks,
    content: blocks,
  }
}

/** The blocks around the wanted one lose their markup, but still decide whether it is shown and what it is given. */
function narrow(blocks: readonly Block[], id: string): Block[] {
  return blocks.flatMap((block) => {
    const { parts } = block
    if (parts.id === id) return block
    if (![...allBlocks([block])].some((inner) => inner.parts.id === id)) return []
    if (onlyChooses(block)) return withNarrowedBranches(block, id)
    const children = mayHideChildren(block) ? [] : narrow(parts.expressions.flatMap(blocksIn), id)
    if (!parts.when || children.length === 0) return children
    const nested: Expression = { kind: 'blocks', blocks: children, printed: true }
    const properties: Value = { kind: 'object', keys: ['children'], items: [nested] }
    return new Block({ ...parts, definition: GROUP, properties, expressions: [nested], prompted: undefined, binds: [] })
  })
}

function withNarrowedBranches({ parts }: Block, id: string): Block {
  const expressions: Expression[] = []
  const narrowed = (value: Value): Value => {
    if (value.kind === 'literal') return value
    if ('items' in value) return { ...value, items: value.items.map(narrowed) }
    const { branch } = value.kind === 'branch' ? value : {}
    const expression: Expression = branch
      ? { kind: 'branch', branch: new Branch(narrow(branch.blocks, id), branch.binds, branch.partial) }
      : value
    expressions.push(expression)
    return expression
  }
  return new Block({ ...parts, properties: narrowed(parts.properties), expressions })
}

/** Whether its hooks could show its children to some visitors only, in which case `_block` must not bypass them. */
function mayHideChildren({ parts: { definition, expressions } }: Block): boolean {
  const decides = definition.prepare || definition.expand || definition.stream || definition.declared?.size !== 0
  return Boolean(decides) || expressions.some(({ kind }) => kind === 'condition' || kind === 'typed')
}
