/** What a dry run of `size` rows measured. */
export interface Sample<TBlock extends Measured = Measured> {
  size: number
  blocks: TBlock[]
}

interface Measured {
  block_name: string
  input_rows: number
  execution_time_seconds: number
}

export interface BlockEstimate {
  block: string
  estimated_time: number
  estimated_requests: number
  amplification?: number
  throughput?: number
  startup_overhead?: number
}

export interface Estimate {
  estimated_time_seconds: number
  total_estimated_requests: number
  block_estimates: BlockEstimate[]
}

const MARGIN = 1.2

/** Scales every block's time, and the requests of those named in `callers`, to `total` rows. */
export function estimateSequential({ size, blocks }: Sample, callers: string[], total: number): Estimate {
  return summed(
    blocks.map(({ block_name, input_rows, execution_time_seconds }) => ({
      block: block_name,
      estimated_time: (execution_time_seconds * total) / size,
      estimated_requests: callers.includes(block_name) ? (input_rows * total) / size : 0,
    })),
  )
}

/** Fits a start-up time and a throughput to two samples, for each block named in `callers`. */
export function estimateConcurrent(
  small: Sample,
  large: Sample,
  callers: string[],
  total: number,
  concurrency = 100,
): Estimate {
  const gain = Math.min(1.1, 1 + (0.1 * Math.log(concurrency)) / Math.log(100))
  return summed(
    small.blocks.flatMap(({ block_name: block, input_rows: r1, execution_time_seconds: t1 }, index) => {
      if (!callers.includes(block)) return []
      const { input_rows: r2 = r1, execution_time_seconds: t2 = t1 } = large.blocks[index] ?? {}
      const amplification = (r1 / small.size + r2 / large.size) / 2
      const estimated_requests = total * amplification
      const grows = r2 > r1 && t2 > t1
      const throughput = grows ? (r2 - r1) / (t2 - t1) : Math.max(t1 > 0 ? r1 / t1 : 0, t2 > 0 ? r2 / t2 : 0)
      const startup_overhead = grows ? Math.max(0, t1 - r1 / throughput) : Math.min(2, t1 / 10)
      const estimated_time = throughput > 0 ? startup_overhead + estimated_requests / (throughput * gain) : 0
      return [{ block, estimated_time, estimated_requests, amplification, throughput, startup_overhead }]
    }),
  )
}

function summed(estimates: BlockEstimate[]): Estimate {
  return {
    estimated_time_seconds: MARGIN * estimates.reduce((sum, { estimated_time }) => sum + estimated_time, 0),
    total_estimated_requests: Math.round(
      estimates.reduce((sum, { estimated_requests }) => sum + estimated_requests, 0),
    ),
    block_estimates: estimates,
  }
}
