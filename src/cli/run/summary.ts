import type { DryRun } from '../../flow/run/dry-run.ts'
import type { BlockMetrics } from '../../flow/run/metrics.ts'
import { count, formatTable } from '../output.ts'

type Line = Pick<
  BlockMetrics,
  'block_name' | 'block_class' | 'input_rows' | 'output_rows' | 'execution_time' | 'usage' | 'error'
>

export function formatSummary(blocks: Line[]): string {
  return formatTable([
    ['block', 'type', 'rows in', 'rows out', 'seconds', 'tokens in', 'tokens out', ''],
    ...blocks.map(({ block_name, block_class, input_rows, output_rows, execution_time, usage, error }) => [
      block_name,
      block_class,
      input_rows,
      output_rows,
      Math.round(execution_time * 10) / 10,
      usage.input_tokens,
      usage.output_tokens,
      error ? 'failed' : '',
    ]),
  ])
}

export function formatDryRun({ blocks_executed, original_dataset_size, time_estimation }: DryRun): string {
  const table = formatSummary(
    blocks_executed.map((block) => ({ ...block, execution_time: block.execution_time_seconds })),
  )
  if (!time_estimation) return table
  const { estimated_time_seconds: seconds, total_estimated_requests: requests } = time_estimation
  return `${table}\nAll ${count(original_dataset_size, 'row')} would take about ${Math.ceil(seconds)} s and ${count(requests, 'request')}.`
}
