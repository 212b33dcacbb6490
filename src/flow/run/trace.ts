import type { RowBlock } from '../block/row-block.ts'
import { MissingColumnError } from '../errors.ts'
import { BlockFailure } from './runner.ts'

/** The columns around one block. */
export interface TracedBlock {
  block: RowBlock
  before: string[]
  after: string[]
  /** Whether there may be further columns after it, which only the data can tell. */
  open: boolean
}

export interface Trace {
  blocks: TracedBlock[]
  /** The blocks that cannot get the columns they need, or would overwrite one. */
  failures: BlockFailure[]
}

/** Follows the columns through a flow without running it. Without `input`, the dataset may have any. */
export function traceColumns(blocks: readonly RowBlock[], input?: readonly string[]): Trace {
  const trace: Trace = { blocks: [], failures: [] }
  let columns = [...(input ?? [])]
  let open = !input
  // Even when any column may exist, one that a block has taken away does not.
  let gone = new Set<string>()
  for (const block of blocks) {
    const before = columns
    const assumed = open ? [...new Set([...columns, ...block.inputs.filter((column) => !gone.has(column))])] : columns
    let after: string[] | undefined
    try {
      after = block.trace(assumed)
    } catch (error) {
      const mayExist =
        open && error instanceof MissingColumnError && !error.missing_columns.some((column) => gone.has(column))
      if (!mayExist) trace.failures.push(new BlockFailure(block, error))
      after = [...new Set([...assumed, ...block.outputs])]
    }
    gone = new Set(after ? [...gone, ...assumed].filter((column) => !after.includes(column)) : [])
    open ||= !after
    // A block that says nothing of its columns may have dropped any of them.
    columns = after ?? block.outputs.filter(() => block.definition.trace)
    trace.blocks.push({ block, before, after: after ?? [...new Set([...assumed, ...block.outputs])], open })
  }
  return trace
}
