import { parseArgs } from 'node:util'

const SUITES = ['pages', 'cold', 'many-pages', 'streaming', 'flows', 'runs', 'data']

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true })
const say = values.json ? console.error : console.log
const round = (value) => Number(value.toPrecision(value >= 1000 ? 5 : 3))
const checks = []
const figures = {}

function check(name, value, target, ok, relation) {
  checks.push({ name, value: round(value), target: round(target), ok })
  say(`${ok ? 'ok  ' : 'MISS'} ${name}: ${round(value)} (${relation} ${round(target)})`)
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
  atLeast: (name, value, target) => check(name, value, target, value >= target, 'at least'),
  atMost: (name, value, target) => check(name, value, target, value <= target, 'at most'),
}

for (const name of positionals.length > 0 ? positionals : SUITES) {
  if (!SUITES.includes(name)) throw new Error(`There is no suite "${name}". There are: ${SUITES.join(', ')}`)
  await (await import(`./suites/${name}.ts`)).default(report)
}
if (values.json) console.log(JSON.stringify({ checks, figures }, null, 2))
