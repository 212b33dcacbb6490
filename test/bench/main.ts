import { parseArgs } from 'node:util'

const SUITES = [
  'pages',
  'catalogue',
  'cold',
  'site',
  'origin',
  'many-pages',
  'streaming',
  'flows',
  'runs',
  'data',
  'experiments',
]

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true })
const say = values.json ? console.error : console.log
const round = (value) => Number(value.toPrecision(value >= 1000 ? 5 : 3))
const checks = []
const figures = {}
const leftOut = []

/** `measured` is a number, or a ratio with its range. */
function check(name, measured, target, relation, holds) {
  const { value, range } = typeof measured === 'number' ? { value: measured } : measured
  const ok = holds(value)
  checks.push({ name, value: round(value), target: round(target), ok, range: range?.map(round) })
  const spread = range ? `, rounds from ${range.map(round).join(' to ')}` : ''
  say(`${ok ? 'ok  ' : 'MISS'} ${name}: ${round(value)}${spread} (${relation} ${round(target)})`)
}

const report = {
  figures(title, medians) {
    figures[title] = Object.fromEntries(Object.entries(medians).map(([name, value]) => [name, round(value)]))
    say(
      `     ${title}: ${Object.entries(figures[title])
        .map(([name, value]) => `${name} ${value}`)
        .join(', ')}`,
    )
  },
  atLeast: (name, measured, target) => check(name, measured, target, 'at least', (value) => value >= target),
  atMost: (name, measured, target) => check(name, measured, target, 'at most', (value) => value <= target),
  leftOut(name, reason) {
    leftOut.push({ name, reason })
    say(`     Left out: ${name}. ${reason}`)
  },
}

const chosen = []
for (const argument of positionals.length > 0 ? positionals : SUITES) {
  const [name, part] = argument.split(':')
  if (!SUITES.includes(name)) throw new Error(`There is no suite "${name}". There are: ${SUITES.join(', ')}`)
  const { default: whole, parts = {} } = await import(`./suites/${name}.ts`)
  if (part === undefined) chosen.push(...(whole ? [whole] : Object.values(parts)))
  else if (Object.hasOwn(parts, part)) chosen.push(parts[part])
  else throw new Error(`"${name}" has no part "${part}". It has: ${Object.keys(parts).join(', ') || 'none'}`)
}
for (const run of chosen) await run(report)
if (values.json) console.log(JSON.stringify({ checks, figures, leftOut }, null, 2))
if (checks.some(({ ok }) => !ok)) process.exitCode = 1
