import type { ExperimentReport, ListedExperiment } from '../../api/experiments.ts'
import { toText } from '../../core/values/to-text.ts'
import { formatTable, oneLine } from '../output.ts'

type Results = Pick<ListedExperiment, 'verdict' | 'summary' | 'srm_p' | 'variants'>

const HEADINGS = [
  'Variant',
  'Standing',
  'Visitors',
  'Conversions',
  'Rate',
  'Lift',
  '95% interval',
  'Chance to win',
  'Traffic',
]

const percent = (share: number | null): string => (share === null ? '' : `${(100 * share).toFixed(1)}%`)
const change = (share: number | null): string => (share !== null && share > 0 ? '+' : '') + percent(share)

/** An experiment's results for a terminal. Each line is cleaned, since names and copy are other people's text. */
export function formatReport(report: ListedExperiment & Partial<ExperimentReport>): string {
  const { key, goal, optimise, segment, segments = [], waiting, warnings } = report
  const about = [
    goal ? `goal: ${goal}` : 'no goal, so nothing is counted',
    optimise && 'optimised',
    segment && `by ${segment}`,
  ]
  const sections = [
    [
      `${key} (${about.filter(Boolean).join(', ')})`,
      ...warnings.map((one) => `Warning: ${one}`),
      ...resultLines(report),
    ],
    ...segments.map((results) => [`${segment}: ${results.segment || '(none)'}`, ...resultLines(results)]),
  ]
  if (waiting.length > 0) {
    sections.push([
      'Waiting for approval, and shown to no visitor:',
      ...waiting.flatMap(({ name, id, row }) => [
        `  ${name}`,
        ...Object.entries(row).map(([column, cell]) => `    ${column}: ${toText(cell)}`),
        // By id, which approves the very text that was read, and is safe in a shell whatever the name is.
        `    To approve it: edgeblocks experiments ${/^\w[\w.-]*$/.test(key) ? key : 'KEY'} --approve ${id}`,
      ]),
    ])
  }
  return sections.map((lines) => lines.map(oneLine).join('\n')).join('\n\n')
}

function resultLines({ verdict, summary, srm_p, variants }: Results): string[] {
  const hasValue = variants.some(({ value }) => value !== 0)
  const rows = variants.map((one) => [
    oneLine(one.name),
    one.standing,
    one.visitors,
    one.conversions,
    percent(one.rate),
    change(one.lift),
    one.interval?.map(change).join(' to ') ?? '',
    percent(one.chance_to_win),
    percent(one.weight),
    ...(hasValue ? [Number(one.value.toFixed(2))] : []),
  ])
  const headline = verdict === 'mismatch' ? `WARNING, MISMATCH (p = ${srm_p.toPrecision(2)}): ${summary}` : summary
  if (rows.length === 0) return [headline]
  return [headline, '', ...formatTable([[...HEADINGS, ...(hasValue ? ['Value'] : [])], ...rows]).split('\n')]
}
