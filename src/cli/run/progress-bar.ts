import type { BlockMetrics } from '../../flow/run/metrics.ts'
import { totalTokens } from '../../providers/messages.ts'
import { count } from '../output.ts'

const WIDTH = 28

/** Draws on stderr: in place on a terminal, and elsewhere as a line for each tenth. */
export class ProgressBar {
  readonly #started = Date.now()
  #tenths = 0

  draw(share: number, blocks: BlockMetrics[]): void {
    const sum = (of: (block: BlockMetrics) => number): number => blocks.reduce((total, block) => total + of(block), 0)
    const bar = '█'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '░')
    const seconds = Math.round((Date.now() - this.#started) / 1000)
    const line = `${bar} ${Math.floor(share * 100)}%  ${count(
      sum(({ requests }) => requests),
      'request',
    )}, ${count(
      sum(({ usage }) => totalTokens(usage)),
      'token',
    )}, ${seconds} s`
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`)
    else if (Math.floor(share * 10) > this.#tenths) process.stderr.write(`${line}\n`)
    this.#tenths = Math.max(this.#tenths, Math.floor(share * 10))
  }
}
