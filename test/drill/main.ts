import { parseArgs } from 'node:util'

const PARTS = ['outages', 'memory', 'origin', 'counting', 'refusals']
const MOST_SECONDS = 600

const { positionals } = parseArgs({ allowPositionals: true })
let failures = 0

const report = {
  note: (text) => console.log(`     ${text}`),
  check(name, ok, detail) {
    if (!ok) failures++
    console.log(`${ok ? 'ok  ' : 'FAIL'} ${name}: ${detail}`)
  },
  /** Passes if something was tried and nothing was wrong. */
  none(name, wrong, tried) {
    const example = wrong.length > 0 ? `, such as ${wrong[0].slice(0, 400)}` : ''
    report.check(name, tried > 0 && wrong.length === 0, `${wrong.length} wrong of ${tried}${example}`)
  },
}

// A hang is one of the faults looked for. Miniflare stops workerd when the process exits.
setTimeout(() => {
  report.check('the drill ends', false, `still going after ${MOST_SECONDS} s`)
  process.exit(1)
}, MOST_SECONDS * 1000).unref()

for (const name of positionals.length > 0 ? positionals : PARTS) {
  if (!PARTS.includes(name)) throw new Error(`There is no part "${name}". There are: ${PARTS.join(', ')}`)
  await (await import(`./${name}.ts`)).default(report)
}
console.log(`${failures} failed, in ${Math.round(process.uptime())} s`)
process.exitCode = failures > 0 ? 1 : 0
