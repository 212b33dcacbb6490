import * as v from 'valibot'
import { fingerprint } from '../../src/core/text/fingerprint.ts'
import { toText } from '../../src/core/values/to-text.ts'
import type { Row } from '../../src/data/files/table.ts'
import { RESULT_COLUMNS } from '../../src/experiments/model/row-variants.ts'
import { parameter } from '../../src/flow/block/config.ts'
import { defineRowBlock, sameColumns } from '../../src/flow/block/definition.ts'
import { BlockValidationError } from '../../src/flow/errors.ts'
import { contentText, type Message } from '../../src/providers/messages.ts'
import { chatRequest, MODEL_CONFIG } from './model-config.ts'

const OWN_KEYS = ['instructions', 'copy_column', 'variants']
// A challenger that no longer leads makes room once it is this unlikely to beat the control, on this many visitors.
const HOPELESS = { chance: 0.05, visitors: 200 }

export const challenger = defineRowBlock({
  type: 'ChallengerBlock',
  category: 'llm',
  description:
    'Takes the variants of an experiment with their results, drops the losers, and has a model write new ones.',
  replaceable: true,
  config: v.object({
    ...MODEL_CONFIG,
    input_cols: parameter.columns(0, 0),
    output_cols: parameter.columns(0, 0),
    instructions: v.nullish(v.string(), ''),
    copy_column: v.nullish(v.string(), ''),
    variants: v.nullish(v.pipe(parameter.whole(2), v.maxValue(20)), 3),
  }),
  calls: 'llm',
  columns: () => ({ inputs: ['variant', 'standing'] }),
  trace: sameColumns,
  async generate(rows, config, { columns, chat, warn }) {
    const own = columns.filter((column) => !RESULT_COLUMNS.includes(column))
    const nameColumn =
      own.find((column) => rows.every((row) => toText(row[column]) === toText(row.variant))) ?? 'variant'
    const copyColumn = findCopyColumn(
      config.copy_column,
      own.filter((column) => column !== nameColumn),
      own,
    )
    const copyOf = (row: Row): string => toText(row[copyColumn])
    const kept = rows.filter((row) => !isLoser(row))
    const [leader] = kept
      .filter(({ standing }) => standing !== 'waiting')
      .sort((a, b) => Number(b.lift) - Number(a.lift))
    const tried = [...rows]
    for (let free = Math.max(config.variants, rows.length) - kept.length; leader && free > 0; free--) {
      const messages: Message[] = [
        { role: 'system', content: briefing(config.instructions, tried, copyOf) },
        { role: 'user', content: `A new take on: ${copyOf(leader)}` },
      ]
      const { choices } = await chat(chatRequest(config, messages, OWN_KEYS))
      const reply = contentText(choices[0]?.message.content)
      const copy = ([...reply.matchAll(/<copy>(.*?)<\/copy>/gs)].at(-1)?.[1] ?? reply).trim()
      if (!copy || choices[0]?.finish_reason === 'length' || tried.some((row) => copyOf(row) === copy)) {
        warn('The model’s challenger was empty, cut short or tried before, so its place stays free')
        break
      }
      const name = `new-${fingerprint([copy]).slice(0, 5)}`
      const results = Object.fromEntries(
        RESULT_COLUMNS.filter((column) => column in leader).map((column) => [column, null]),
      )
      const row = { ...leader, ...results, variant: name, standing: 'waiting', [nameColumn]: name, [copyColumn]: copy }
      kept.push(row)
      tried.push(row)
    }
    return kept
  },
})

function isLoser({ standing, visitors, chance_to_win: chance }: Row): boolean {
  const isHopeless = typeof chance === 'number' && chance < HOPELESS.chance && Number(visitors) >= HOPELESS.visitors
  return standing === 'behind' || (standing === 'undecided' && isHopeless)
}

function findCopyColumn(named: string, candidates: string[], all: string[]): string {
  const [only] = candidates.length === 1 ? candidates : all.length === 1 ? all : []
  const found = named ? all.find((column) => column === named) : (only ?? all.find((column) => column === 'text'))
  if (found) return found
  throw new BlockValidationError(`Say which column holds the copy, with "copy_column". There are: ${all.join(', ')}`)
}

function briefing(instructions: string, tried: Row[], copyOf: (row: Row) => string): string {
  const result = ({ visitors, conversions }: Row): string =>
    visitors ? `${conversions} of ${visitors} visitors converted` : 'not shown yet'
  return [
    instructions.trim(),
    'These have been tried:',
    ...tried.map((row) => `- ${JSON.stringify(copyOf(row))}: ${result(row)}`),
    'Write one that differs from all of them, and put it between <copy> and </copy>.',
  ].join('\n')
}
