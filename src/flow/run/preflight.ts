import type { Logger } from '../../core/log.ts'
import type { RowBlock } from '../block/row-block.ts'
import type { Row } from '../data/table.ts'
import { FlowValidationError, quoted } from '../errors.ts'
import { rowHash } from './checkpoints.ts'

export function requireCounts({
  saveFreq,
  maxConcurrency,
  sampleSize,
}: {
  saveFreq?: number
  maxConcurrency?: number
  sampleSize?: number
}): void {
  for (const [name, count] of Object.entries({
    save_freq: saveFreq,
    max_concurrency: maxConcurrency,
    sample_size: sampleSize,
  })) {
    if (count === undefined || count === null || (Number.isInteger(count) && count > 0)) continue
    throw new FlowValidationError(`${name} must be a positive integer, not ${JSON.stringify(count)}`)
  }
}

/** Asked up front, so that a block without a model is not found after earlier ones have been paid for. */
export function requireModels(blocks: readonly RowBlock[]): void {
  const lacking = blocks
    .filter(({ definition, config }) => definition.calls === 'llm' && !config.model)
    .map(({ name }) => name)
  if (lacking.length > 0) throw new FlowValidationError(`These blocks have no model: ${quoted(lacking)}`)
}

export function warnOfRepeats(rows: readonly Row[], log: Logger): void {
  const repeats = rows.length - new Set(rows.map(rowHash)).size
  if (repeats > 0) log.warn(`Input rows that repeat an earlier one, and are processed all the same: ${repeats}`)
}
